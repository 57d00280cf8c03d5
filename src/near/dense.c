#include "near/dense.h"

#include "base/memory.h"
#include "near/wanted.h"

#include <math.h>

#define LONGEST_MARKED 17U
#define LONGEST_COUNTED 15U
/* Words that share all but this many last bases form a block, whose layers fit a core's cache. */
#define BLOCK_BASES 8U
/* A thread gathers increments in a small table first, or common words would be hot cache lines. */
#define PENDING_BITS 12U

typedef struct {
    Job *job;
    const NearRequest *request;
    uint32_t k, m;
    uint64_t *seen; /* two bits a word: that it occurs, and that it occurs twice */
    uint64_t *marks;
    uint32_t *occurrences, *matches; /* by word, on the strand as written */
    uint32_t *layers;                /* [thread][mismatches][word of a block] */
    NearCounts *counts;
} Dense;

/* The wanted windows among 64 starts. Listing them first lets their lookups overlap. */
typedef struct {
    uint64_t words[64][2]; /* as written, and reverse complemented */
    uint8_t offsets[64];
    uint32_t count;
} Windows;

static uint64_t power_of_four(uint32_t exponent)
{
    return (uint64_t)1 << 2 * exponent;
}

static void list_windows(const NearRequest *request, uint64_t word, Windows *windows)
{
    const uint32_t shift = 64 - 2 * request->k;
    windows->count = 0;
    for (uint64_t starts = wanted_windows(request, word); starts; starts &= starts - 1) {
        const uint64_t bases = genome_bases_at(request->genome, word * 64 + trailing_zeros(starts));
        windows->words[windows->count][0] = bases >> shift;
        windows->words[windows->count][1] = limb_reverse(bases) << shift >> shift;
        windows->offsets[windows->count++] = (uint8_t)trailing_zeros(starts);
    }
}

static NearRequest whole_genome(const NearRequest *request)
{
    return (NearRequest){
        .genome = request->genome, .end = request->genome->length, .k = request->k};
}

static uint64_t see_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Dense *dense = context;
    const NearRequest all = whole_genome(dense->request);
    const uint32_t strands = dense->request->strand == STRAND_BOTH ? 2 : 1;
    for (uint64_t at = first; at < end; at++) {
        Windows windows;
        list_windows(&all, at, &windows);
        for (uint32_t strand = 0; strand < strands; strand++) {
            for (uint32_t i = 0; i < windows.count; i++)
                __builtin_prefetch(&dense->seen[windows.words[i][strand] / 32]);
            for (uint32_t i = 0; i < windows.count; i++) {
                const uint64_t bit = 2 * windows.words[i][strand], once = (uint64_t)1 << bit % 64;
                if (bitset_test(dense->seen, bit) ||
                    __atomic_fetch_or(&dense->seen[bit / 64], once, __ATOMIC_RELAXED) & once)
                    bitset_set(dense->seen, bit + 1);
            }
        }
    }
    progress_advance(&dense->job->progress, (end - first) * 64);
    return 0;
}

/* Whether a word occurs that has from 1 to `budget` of these last bases changed. The last bases go
 * first, because their words share a cache line. */
static bool has_neighbour(const uint64_t *seen, uint64_t word, uint32_t bases, uint32_t budget)
{
    for (uint32_t base = 0; budget > 0 && base < bases; base++) {
        for (uint64_t change = 1; change < 4; change++) {
            const uint64_t other = word ^ change << 2 * base;
            if (bitset_test(seen, 2 * other) ||
                (budget > 1 && has_neighbour(seen, other, base, budget - 1)))
                return true;
        }
    }
    return false;
}

static uint64_t mark_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Dense *dense = context;
    for (uint64_t at = first; at < end; at++) {
        Windows windows;
        list_windows(dense->request, at, &windows);
        for (uint32_t i = 0; i < windows.count; i++)
            __builtin_prefetch(&dense->seen[windows.words[i][0] / 32]);
        uint64_t marks = 0;
        for (uint32_t i = 0; i < windows.count; i++)
            if (bitset_test(dense->seen, 2 * windows.words[i][0] + 1) ||
                has_neighbour(dense->seen, windows.words[i][0], dense->k, dense->m))
                marks |= (uint64_t)1 << windows.offsets[i];
        dense->marks[at] |= marks;
    }
    progress_advance(&dense->job->progress, (end - first) * 64);
    return 0;
}

static Dense dense_start(Job *job, const NearRequest *request)
{
    progress_stage(&job->progress, "looking up",
                   request->genome->length + request->end - request->begin);
    return (Dense){
        .job = job, .request = request, .k = request->k, .m = min_u32(request->m, request->k)};
}

bool dense_mark(Job *job, const NearRequest *request, uint64_t *marks)
{
    const NearRequest all = whole_genome(request);
    Dense dense = dense_start(job, request);
    dense.marks = marks;
    dense.seen = bitset_alloc(job, 2 * power_of_four(dense.k));
    (void)wanted_spans(job, &all, see_span, &dense);
    (void)wanted_spans(job, request, mark_span, &dense);
    memory_free(job, dense.seen);
    return job_ok(job);
}

typedef struct {
    uint32_t word, count;
} Pending;

static void add_pending(const Dense *dense, Pending pending)
{
    if (pending.count)
        __atomic_fetch_add(&dense->occurrences[pending.word], pending.count, __ATOMIC_RELAXED);
}

static uint64_t tally_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Dense *dense = context;
    const NearRequest all = whole_genome(dense->request);
    Pending pending[1U << PENDING_BITS] = {{0}};
    for (uint64_t at = first; at < end; at++) {
        Windows windows;
        list_windows(&all, at, &windows);
        for (uint32_t i = 0; i < windows.count; i++) {
            const uint32_t word = (uint32_t)windows.words[i][0];
            Pending *slot = &pending[word % COUNT_OF(pending)];
            if (slot->word != word) {
                add_pending(dense, *slot);
                __builtin_prefetch(&dense->occurrences[word], 1);
                *slot = (Pending){word, 0};
            }
            slot->count++;
        }
    }
    for (size_t i = 0; i < COUNT_OF(pending); i++)
        add_pending(dense, pending[i]);
    progress_advance(&dense->job->progress, (end - first) * 64);
    return 0;
}

static void add_block(uint32_t *restrict sums, const uint32_t *restrict block, uint64_t size)
{
#pragma omp simd
    for (uint64_t i = 0; i < size; i++)
        sums[i] += block[i];
}

/* Adds to each layer the blocks whose numbers differ in that many of these last bases. */
static void gather_blocks(const Dense *dense, uint32_t *layer, uint64_t block, uint32_t bases,
                          uint32_t budget)
{
    const uint64_t size = power_of_four(min_u32(dense->k, BLOCK_BASES));
    add_block(layer, dense->occurrences + block * size, size);
    for (uint32_t base = 0; budget > 0 && base < bases; base++)
        for (uint64_t change = 1; change < 4; change++)
            gather_blocks(dense, layer + size, block ^ change << 2 * base, base, budget - 1);
}

/* Lets one more base differ: each word gains the three that differ there, from the layer below. */
static void free_base(uint32_t *restrict layer, const uint32_t *restrict below, uint64_t size,
                      uint64_t step)
{
    for (uint64_t quad = 0; quad < size; quad += 4 * step) {
#pragma omp simd
        for (uint64_t i = quad; i < quad + step; i++) {
            const uint32_t a = below[i], c = below[i + step], g = below[i + 2 * step];
            const uint32_t t = below[i + 3 * step], sum = a + c + g + t;
            layer[i] += sum - a;
            layer[i + step] += sum - c;
            layer[i + 2 * step] += sum - g;
            layer[i + 3 * step] += sum - t;
        }
    }
}

/* Layer d holds, for each word, the windows with d mismatches in the bases freed so far. */
static void sum_block(void *context, uint64_t block, int thread)
{
    const Dense *dense = context;
    const uint32_t bases = min_u32(dense->k, BLOCK_BASES);
    const uint64_t size = power_of_four(bases);
    uint32_t *layers = dense->layers + (uint64_t)thread * (dense->m + 1) * size;
    memset(layers, 0, (dense->m + 1) * size * sizeof *layers);
    gather_blocks(dense, layers, block, dense->k - bases, dense->m);
    for (uint64_t step = 1; step < size; step *= 4)
        for (uint32_t layer = dense->m; layer > 0; layer--)
            free_base(layers + layer * size, layers + (layer - 1) * size, size, step);
    for (uint32_t layer = 0; layer <= dense->m; layer++)
        add_block(dense->matches + block * size, layers + layer * size, size);
}

static uint64_t count_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Dense *dense = context;
    const bool both = dense->request->strand == STRAND_BOTH;
    for (uint64_t at = first; at < end; at++) {
        Windows windows;
        list_windows(dense->request, at, &windows);
        uint64_t matches[64];
        for (uint32_t i = 0; i < windows.count; i++)
            matches[i] = (uint64_t)dense->matches[windows.words[i][0]] +
                         (both ? dense->matches[windows.words[i][1]] : 0);
        for (uint32_t i = 0; i < windows.count; i++)
            near_counts_add(dense->counts, at * 64 + windows.offsets[i], matches[i] - 1);
    }
    progress_advance(&dense->job->progress, (end - first) * 64);
    return 0;
}

static uint64_t layer_bytes(const NearRequest *request)
{
    return (request->m + 1) * power_of_four(min_u32(request->k, BLOCK_BASES)) * sizeof(uint32_t);
}

bool dense_count(Job *job, const NearRequest *request, NearCounts *counts)
{
    const NearRequest all = whole_genome(request);
    Dense dense = dense_start(job, request);
    dense.counts = counts;
    dense.occurrences = memory_alloc(job, power_of_four(dense.k), sizeof(uint32_t));
    dense.matches = memory_alloc(job, power_of_four(dense.k), sizeof(uint32_t));
    const uint64_t blocks = power_of_four(dense.k - min_u32(dense.k, BLOCK_BASES));
    const int threads =
        job_threads_for(job, min_u64(blocks, memory_available(job) / 2 / layer_bytes(request)), 1);
    dense.layers = memory_alloc(job, (uint64_t)threads, layer_bytes(request));
    (void)wanted_spans(job, &all, tally_span, &dense);
    (void)job_run_tasks(job, threads, blocks, sum_block, &dense);
    (void)wanted_spans(job, request, count_span, &dense);
    memory_free(job, dense.occurrences);
    memory_free(job, dense.matches);
    memory_free(job, dense.layers);
    return job_ok(job);
}

uint64_t dense_bytes(const NearRequest *request, bool counting)
{
    if (request->k > (counting ? LONGEST_COUNTED : LONGEST_MARKED) ||
        (counting && request->genome->length > UINT32_MAX))
        return UINT64_MAX;
    const uint64_t words = power_of_four(request->k);
    return counting ? 2 * memory_cost(words * sizeof(uint32_t)) + memory_cost(layer_bytes(request))
                    : memory_cost(bitset_bytes(2 * words));
}

/* The words within m mismatches of one with this many bases. */
static double ball_size(uint32_t bases, uint32_t m)
{
    double term = 1, sum = 1;
    for (uint32_t errors = 1; errors <= min_u32(m, bases); errors++) {
        term *= 3.0 * (bases - errors + 1) / errors;
        sum += term;
    }
    return sum;
}

double dense_cost(const NearRequest *request, bool counting, uint64_t queries)
{
    const double words = (double)power_of_four(request->k);
    const double positions = (double)request->genome->length;
    if (counting) {
        const uint32_t bases = min_u32(request->k, BLOCK_BASES);
        return 12 * (positions + (double)queries) +
               words * (3 + 0.25 * ball_size(request->k - bases, request->m) +
                        0.5 * bases * request->m);
    }
    /* A search ends at its first hit. Words that occur once lie where fewer occur than usual. */
    const double oriented = positions * (request->strand == STRAND_BOTH ? 2 : 1);
    const double density = oriented / words / 2 + 1e-12, lookup = words > 1e8 ? 6 : 2.5;
    const double lookups = -expm1(-ball_size(request->k, request->m) * density) / density;
    return words / 10 + oriented * (lookup + 4 * exp(-density)) +
           (double)queries * (3 + exp(-density) * (10 + lookups * lookup));
}
