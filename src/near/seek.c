#include "near/seek.h"

#include "base/memory.h"
#include "engine/bitset.h"
#include "engine/sort.h"
#include "engine/windows.h"
#include "near/seed_scan.h"

#define MAX_BATCH ((uint64_t)1 << 23)
#define MIN_BATCH 1024U
#define QUERY_COST 100.0 /* nanoseconds to gather, sort and store a query */

/* Marking stops between rounds to drop the queries that have found a neighbour. */
#define MAX_ROUNDS 16U
#define ROUND_POSITIONS_A_THREAD ((uint64_t)1 << 17)

/* The wanted windows, as many at a time as memory allows. */
typedef struct {
    Job *job;
    const NearRequest *request;
    uint64_t *marks; /* one of these two */
    NearCounts *counts;

    uint64_t *queries; /* a word and then its start; equal words share a pattern */
    uint64_t count, capacity, next_start;
    uint32_t limbs; /* of a word */
    PatternSet patterns;
    uint64_t *tallies;
} Batch;

static SeedScheme scheme_for(const NearRequest *request, uint64_t queries)
{
    const uint64_t sides = request->strand == STRAND_FORWARD ? queries : 2 * queries;
    return seed_scheme_choose((SeedProblem){request->genome->length, sides, request->k, request->m,
                                            UINT32_MAX / (sides + 1)});
}

double seek_cost(const NearRequest *request, uint64_t queries)
{
    const uint64_t batches = max_u64(divide_up(queries, MAX_BATCH), 1);
    return (double)batches * scheme_for(request, divide_up(queries, batches)).cost +
           (double)queries * QUERY_COST;
}

/* The unsettled starts among the 64 from word * 64. */
static uint64_t open_starts(const Batch *batch, uint64_t word, uint64_t begin)
{
    const NearRequest *request = batch->request;
    uint64_t starts = request->wanted ? bitset_word(request->wanted, word) : UINT64_MAX;
    if (starts && batch->marks)
        starts &= ~bitset_word(batch->marks, word);
    if (word == begin / 64)
        starts &= ~low_bits((uint32_t)(begin % 64));
    return starts
               ? starts & window_starts_before(request->genome, word * 64, request->end, request->k)
               : 0;
}

static uint64_t choose_capacity(const Batch *batch, uint64_t queries)
{
    const uint64_t stored = 2 * (batch->limbs + 1) * sizeof(uint64_t) + sizeof(uint64_t) +
                            2 * (sizeof(Pattern) + 2 * batch->limbs * sizeof(PatternLimb));
    uint64_t capacity = min_u64(queries, MAX_BATCH);
    /* The index takes at most half of what is left when it is built. */
    while (capacity > MIN_BATCH &&
           capacity * (stored + 4 * SEED_BYTES * scheme_for(batch->request, capacity).seeds) >
               memory_available(batch->job))
        capacity = divide_up(queries, divide_up(queries, capacity - capacity / 4));
    return capacity;
}

static void gather(Batch *batch)
{
    const NearRequest *request = batch->request;
    const uint64_t begin = batch->next_start;
    batch->count = 0;
    for (uint64_t word = begin / 64; word * 64 < request->end; word++)
        for (uint64_t starts = open_starts(batch, word, begin); starts; starts &= starts - 1) {
            batch->next_start = word * 64 + trailing_zeros(starts);
            if (batch->count == batch->capacity)
                return;
            uint64_t *query = batch->queries + batch->count++ * (batch->limbs + 1);
            word_at(request->genome, batch->next_start, request->k, query);
            query[batch->limbs] = batch->next_start;
        }
    batch->next_start = request->end;
}

static bool starts_pattern(const Batch *batch, const uint64_t *query)
{
    return query == batch->queries || !word_equal(query, query - (batch->limbs + 1), batch->limbs);
}

static bool make_patterns(Batch *batch)
{
    const uint32_t k = batch->request->k, stride = batch->limbs + 1;
    bool ok = sort_parallel(batch->job, batch->queries, batch->count, (ItemShape){stride, 2 * k});
    for (uint64_t i = 0; ok && i < batch->count; i++)
        if (starts_pattern(batch, batch->queries + i * stride))
            ok = patterns_add_word(batch->job, &batch->patterns, batch->queries + i * stride, k);
    batch->tallies = ok ? memory_alloc(batch->job, batch->patterns.count, sizeof(uint64_t)) : NULL;
    return batch->tallies != NULL;
}

static bool tally_matches(Batch *batch)
{
    Job *job = batch->job;
    const NearRequest *request = batch->request;
    const uint64_t length = request->genome->length;
    const uint64_t rounds = clamp_u64(length / ROUND_POSITIONS_A_THREAD / (uint64_t)job->threads, 1,
                                      batch->marks ? MAX_ROUNDS : 1);
    SeedIndex index;
    bool ok = seed_index_build(job, &batch->patterns, request->m, request->strand, length, &index);
    for (uint64_t round = 0, hits = 0; ok && round < rounds; round++) {
        const uint64_t begin = share_start(length, round, rounds);
        /* A new index pays once repeats have cost more than the old one did. */
        if (hits > 4 * (index.seed_count + batch->patterns.count)) {
            for (uint64_t i = 0; i < batch->patterns.count; i++)
                batch->patterns.items[i].is_retired = batch->tallies[i] > 1;
            seed_index_free(job, &index);
            ok = seed_index_build(job, &batch->patterns, request->m, request->strand,
                                  length - begin, &index);
            hits = 0;
        }
        ok = ok && seed_tally(job, &index, request->genome, begin,
                              share_start(length, round + 1, rounds), batch->tallies, &hits);
    }
    seed_index_free(job, &index);
    return ok;
}

static void deliver(const Batch *batch)
{
    uint64_t pattern = 0, neighbours = 0;
    for (uint64_t i = 0; i < batch->count; i++) {
        const uint64_t *query = batch->queries + i * (batch->limbs + 1);
        if (starts_pattern(batch, query))
            neighbours = batch->tallies[pattern++] - 1;
        if (batch->counts)
            near_counts_add(batch->counts, query[batch->limbs], neighbours);
        else if (neighbours)
            bitset_set(batch->marks, query[batch->limbs]);
    }
}

static bool seek(Batch batch)
{
    Job *job = batch.job;
    const NearRequest *request = batch.request;
    uint64_t queries = 0;
    for (uint64_t word = request->begin / 64; word * 64 < request->end; word++)
        queries += count_ones(open_starts(&batch, word, request->begin));
    if (queries == 0)
        return true;
    batch.limbs = word_limbs(request->k);
    batch.next_start = request->begin;
    batch.capacity = choose_capacity(&batch, queries);
    batch.queries = memory_alloc(job, batch.capacity, (batch.limbs + 1) * sizeof(uint64_t));
    progress_stage(&job->progress, "seeking",
                   divide_up(queries, batch.capacity) * request->genome->length);
    bool ok = batch.queries != NULL;
    while (ok && batch.next_start < request->end) {
        gather(&batch);
        ok = make_patterns(&batch) && tally_matches(&batch);
        if (ok)
            deliver(&batch);
        patterns_free(job, &batch.patterns);
        memory_free(job, batch.tallies);
    }
    memory_free(job, batch.queries);
    return ok;
}

bool seek_mark(Job *job, const NearRequest *request, uint64_t *marks)
{
    return seek((Batch){.job = job, .request = request, .marks = marks});
}

bool seek_count(Job *job, const NearRequest *request, NearCounts *counts)
{
    return seek((Batch){.job = job, .request = request, .counts = counts});
}
