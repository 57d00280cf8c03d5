/* A pattern's projected database holds the windows, of either strand, whose first bases are within
 * m mismatches of it. The pattern grows a base at a time while wanted windows (queries) start with
 * it; once they are few, each is compared with what is left of the database. A query has a
 * neighbour if any part of the database holds one, so the database is taken in parts that fit. */
#include "near/growth.h"

#include "base/memory.h"
#include "engine/bitset.h"
#include "engine/scan.h"
#include "engine/sort.h"
#include "engine/windows.h"
#include "near/patterns.h"

#define FEW_QUERIES 12U
#define MIN_PART 256U
#define SLACK (VEC_MAX_BYTES / 8)
#define EMITTED (2 * EMIT_POSITIONS)
#define MIN_ROOM (8 * EMITTED)
#define MAX_ROOM ((uint64_t)1 << 21)

/* The first 32 bases of a window at most, as the scanner gives them with their place: twice their
 * position, plus 1 on the reverse strand. */
typedef struct {
    uint64_t word, place;
} Query;

typedef struct {
    uint64_t *words, *places;
    uint64_t count;
} Database;

typedef struct {
    Job *job;
    const NearRequest *request;
    uint64_t *marks;
    uint32_t depth, prefix_length; /* patterns grow from one length to the other */
    WordScan query_scan, window_scan;
    uint64_t query_room, database_room; /* for each thread */
    Query *queries;
    uint64_t *databases;
} Growth;

/* Whether the window that goes on from `place` is a neighbour of the one at `start`. */
ALWAYS_INLINE bool is_neighbour(const Growth *growth, uint64_t start, uint64_t place)
{
    const Genome *genome = growth->request->genome;
    const uint32_t k = growth->request->k;
    const uint64_t other = place / 2 - (place % 2 ? k - growth->depth : 0);
    if (place == 2 * start || other >= genome->length || bases_after(genome, other, k) < k)
        return false;
    uint64_t word[MAX_LIMBS], other_word[MAX_LIMBS];
    word_at(genome, start, k, word);
    if (place % 2)
        word_reverse_at(genome, other, k, other_word);
    else
        word_at(genome, other, k, other_word);
    uint32_t mismatches = 0;
    for (uint32_t i = 0; i <= (k - 1) / 32; i++)
        mismatches += count_ones(differing_bases(word[i], other_word[i]));
    return mismatches <= growth->request->m;
}

#define KERNEL_TEMPLATE "near/growth_kernel.h"
#include "base/simd_each.h"

static bool any_open(const Growth *growth, const Query *queries, uint64_t count)
{
    for (uint64_t i = 0; i < count; i++)
        if (!bitset_test(growth->marks, queries[i].place / 2))
            return true;
    return false;
}

/* The queries, sorted, all start with a pattern of `length` bases. `spare` is free room. */
static void grow(const Growth *growth, uint32_t length, const Query *queries, uint64_t count,
                 Database database, Database spare)
{
    const SimdTier tier = growth->job->simd;
    if (!any_open(growth, queries, count))
        return;
    if (count <= FEW_QUERIES || length == growth->depth || spare.count < 3 * MIN_PART) {
        SIMD_PICK(tier, settle)(growth, queries, count, database);
        return;
    }
    const uint64_t mask = high_bits(2 * (length + 1));
    for (uint64_t first = 0, end = 0; first < count; first = end) {
        const uint64_t pattern = queries[first].word & mask;
        while (end < count && (queries[end].word & mask) == pattern)
            end++;
        if (length < growth->request->m) { /* nothing can have dropped out yet */
            grow(growth, length + 1, queries + first, end - first, database, spare);
            continue;
        }
        for (uint64_t done = 0; done < database.count; done += spare.count / 3) {
            const Database part = {database.words + done, database.places + done,
                                   min_u64(database.count - done, spare.count / 3)};
            const uint64_t kept =
                SIMD_PICK(tier, project)(part, pattern, mask, growth->request->m, spare);
            grow(growth, length + 1, queries + first, end - first,
                 (Database){spare.words, spare.places, kept},
                 (Database){spare.words + kept, spare.places + kept, spare.count - kept});
        }
    }
}

static void search_genome(const Growth *growth, KeyRange prefix, const Query *queries,
                          uint64_t count, int thread)
{
    const ItemSource source = scan_source(&growth->window_scan, growth->job->simd);
    const uint64_t room = growth->database_room, mask = high_bits(2 * growth->prefix_length);
    const uint32_t m = growth->request->m;
    uint64_t *words = growth->databases + 2 * (room + SLACK) * (uint64_t)thread;
    uint64_t *places = words + room + SLACK, kept = 0;
    uint64_t items[2 * EMITTED + EMIT_SLACK_LIMBS];
    for (uint64_t at = 0; at < source.end; at += EMIT_POSITIONS) {
        const uint64_t end = min_u64(at + EMIT_POSITIONS, source.end);
        const size_t emitted = source.emit(source.context, at, end, m ? ALL_KEYS : prefix, items);
        kept += SIMD_PICK(growth->job->simd, project_items)(items, emitted, prefix.low, mask, m,
                                                            words + kept, places + kept);
        if (kept + EMITTED > room / 2 || end == source.end) {
            grow(growth, growth->prefix_length, queries, count, (Database){words, places, kept},
                 (Database){words + kept, places + kept, room - kept});
            kept = 0;
        }
    }
}

static void grow_prefix(void *context, uint64_t task, int thread)
{
    const Growth *growth = context;
    const uint32_t shift = 64 - 2 * growth->prefix_length;
    const KeyRange prefix = {task << shift, task << shift | low_bits(shift)};
    const ItemSource source = scan_source(&growth->query_scan, growth->job->simd);
    Query *queries = growth->queries + growth->query_room * (uint64_t)thread;
    uint64_t count = 0;
    for (uint64_t at = source.begin; at < source.end; at += EMIT_POSITIONS) {
        const uint64_t end = min_u64(at + EMIT_POSITIONS, source.end);
        uint64_t items[EMITTED + EMIT_SLACK_LIMBS];
        const size_t emitted = source.emit(source.context, at, end, prefix, items);
        for (size_t i = 0; i < emitted; i++) {
            const uint64_t start = items[2 * i + 1] / 2, k = growth->request->k;
            if (!bitset_test(growth->marks, start) &&
                bases_after(growth->request->genome, start, k) == k)
                queries[count++] = (Query){items[2 * i], items[2 * i + 1]};
        }
        if (count && (count + EMIT_POSITIONS > growth->query_room || end == source.end)) {
            sort_items(&queries->word, count, (ItemShape){2, 2 * growth->depth}, NULL, 0);
            search_genome(growth, prefix, queries, count, thread);
            count = 0;
        }
    }
    progress_advance(&growth->job->progress, 1);
}

bool growth_mark(Job *job, const NearRequest *request, uint64_t *marks)
{
    Growth growth = {.job = job, .request = request, .depth = min_u32(request->k, 32)};
    growth.marks = marks;
    /* Every prefix costs a scan, so there are only enough to keep the threads busy. */
    growth.prefix_length = min_u32(growth.depth, job->threads > 32  ? 5
                                                 : job->threads > 8 ? 4
                                                 : job->threads > 2 ? 3
                                                                    : 2);
    const uint64_t tasks = (uint64_t)1 << 2 * growth.prefix_length;
    growth.window_scan = scan_of(request->genome, growth.depth, request->strand);
    growth.window_scan.payload_bits = 64;
    growth.window_scan.with_position = true;
    growth.query_scan = growth.window_scan;
    growth.query_scan.strand = STRAND_FORWARD;
    growth.query_scan.begin = request->begin;
    growth.query_scan.end = request->end;
    growth.query_scan.selected = request->wanted;

    const uint64_t entry_bytes = 2 * sizeof(uint64_t), least = 2 * (MIN_ROOM + SLACK) * entry_bytes;
    const int threads = job_threads_for(job, min_u64(memory_available(job) / 2 / least, tasks), 1);
    const uint64_t room = memory_available(job) / 3 / entry_bytes / (uint64_t)threads;
    growth.query_room =
        max_u64(min_u64(room, 2 * (request->end - request->begin) / tasks), MIN_ROOM);
    growth.database_room =
        clamp_u64(min_u64(room, 4 * request->genome->length), MIN_ROOM, MAX_ROOM);
    growth.queries = memory_alloc(job, (uint64_t)threads * growth.query_room, sizeof(Query));
    growth.databases =
        memory_alloc(job, (uint64_t)threads * (growth.database_room + SLACK), entry_bytes);
    progress_stage(&job->progress, "growing patterns", tasks);
    const bool ok = job_ok(job) && job_run_tasks(job, threads, tasks, grow_prefix, &growth);
    memory_free(job, growth.queries);
    memory_free(job, growth.databases);
    return ok;
}
