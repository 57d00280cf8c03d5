#include "near/locate.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/rows.h"
#include "engine/sort.h"
#include "near/seed_scan.h"

#define MIN_HITS ((uint64_t)1 << 10)
#define AMPLE_HITS ((uint64_t)1 << 17)
#define TASK_BYTES (2 * MIB)
#define PREFETCH_HITS 8U

typedef struct {
    Job *job;
    const LocateRequest *request;
    SeedIndex index;
    uint64_t task_positions;
    uint64_t *room, capacity; /* each thread has a list of hits, and as much to sort it in */
    _Atomic uint64_t total;
} Locator;

ALWAYS_INLINE void print_name(Text *text, const PatternList *list, uint64_t pattern)
{
    text_append(text, list->names + list->name_starts[pattern],
                list->name_starts[pattern + 1] - list->name_starts[pattern]);
}

static void print_hits(const LocateRequest *request, uint64_t begin, const HitList *hits,
                       Text *text)
{
    const PatternList *list = request->patterns;
    Place place = place_in(request->genome);
    for (uint64_t i = 0; i < hits->count; i++) {
        if (i + 2 * PREFETCH_HITS < hits->count) {
            const uint32_t far = hit_side(hits->items[i + 2 * PREFETCH_HITS]) / 2;
            __builtin_prefetch(&list->name_starts[far]);
            __builtin_prefetch(&list->set.items[far]);
            __builtin_prefetch(list->names +
                               list->name_starts[hit_side(hits->items[i + PREFETCH_HITS]) / 2]);
        }
        const uint64_t hit = hits->items[i], position = begin + hit_offset(hit);
        text_interval(text, &place, position, position + list->set.items[hit_side(hit) / 2].length,
                      '\t');
        print_name(text, list, hit_side(hit) / 2);
        const char tail[] = {'\t', (char)('0' + hit_mismatches(hit)), '\t',
                             hit_side(hit) % 2 ? '-' : '+', '\n'};
        text_append(text, tail, sizeof tail);
    }
}

/* Where hits are too dense for the list, it takes shorter steps. One position's always fit. */
static void write_task(void *context, uint64_t task, int thread, Text *text)
{
    Locator *locator = context;
    const Genome *genome = locator->request->genome;
    const uint64_t begin = task * locator->task_positions;
    const uint64_t end = min_u64(begin + locator->task_positions, genome->length);
    uint64_t *items = locator->room + 2 * locator->capacity * (uint64_t)thread, total = 0;
    for (uint64_t at = begin, step = end - begin; at < end && job_ok(locator->job);) {
        HitList hits = {.items = items, .capacity = locator->capacity};
        step = min_u64(step, end - at);
        seed_scan(&locator->index, locator->job->simd, genome, at, at + step, &hits);
        if (hits.overflowed) {
            step = divide_up(step, 4);
            continue;
        }
        sort_items(items, hits.count, (ItemShape){1, HIT_KEY_BITS}, items + hits.capacity,
                   hits.capacity);
        print_hits(locator->request, at, &hits, text);
        total += hits.count;
        at += step;
        step *= hits.count < hits.capacity / 4 ? 2 : 1;
    }
    if (total)
        atomic_fetch_add_explicit(&locator->total, total, memory_order_relaxed);
    progress_advance(&locator->job->progress, end - begin);
}

static bool index_patterns(Job *job, const LocateRequest *request, SeedIndex *index)
{
    progress_stage(&job->progress, "indexing patterns", 0);
    const bool ok = seed_index_build(job, &request->patterns->set, request->m, request->strand,
                                     request->genome->length, index);
    progress_stage(&job->progress, "locating", request->genome->length);
    return ok;
}

static bool write_sites(Locator *locator, Sink sink)
{
    Job *job = locator->job;
    const uint64_t length = locator->request->genome->length, hit_bytes = 2 * sizeof(uint64_t);
    const uint64_t least = max_u64(locator->index.sides * locator->index.patterns->count, MIN_HITS);
    const uint64_t spare = memory_available(job) / 2;
    locator->task_positions =
        clamp_u64(length / 8 / (uint64_t)job->threads, 4 * KIB, SCAN_POSITIONS);
    const uint64_t tasks = divide_up(length, locator->task_positions);
    const int threads = job_threads_for(
        job, min_u64(spare / (least * hit_bytes + ordered_min_memory(1)), tasks), 1);
    locator->capacity = max_u64(least, min_u64(spare / hit_bytes / (uint64_t)threads, AMPLE_HITS));
    locator->room = memory_alloc(job, locator->capacity * (uint64_t)threads, hit_bytes);
    Ordered *ordered = locator->room ? ordered_create(job, sink, threads, TASK_BYTES) : NULL;
    const bool ok = ordered && ordered_run(ordered, tasks, write_task, locator);
    ordered_destroy(ordered);
    memory_free(job, locator->room);
    return ok;
}

bool locate_write_sites(Job *job, const LocateRequest *request, Sink sink, uint64_t *total)
{
    Locator locator = {.job = job, .request = request};
    const bool ok = index_patterns(job, request, &locator.index) && write_sites(&locator, sink);
    seed_index_free(job, &locator.index);
    *total = locator.total;
    return ok;
}

bool locate_write_summary(Job *job, const LocateRequest *request, Sink sink, uint64_t *total)
{
    const PatternSet *set = &request->patterns->set;
    uint64_t *tallies = memory_alloc(job, set->count, sizeof *tallies);
    SeedIndex index = {0};
    Text text = {0};
    *total = 0;
    if (tallies && text_open(&text, job, sink) && index_patterns(job, request, &index) &&
        seed_tally(job, &index, request->genome, 0, request->genome->length, tallies, total)) {
        text_string(&text, "pattern\tlength\tsites\n");
        for (uint64_t i = 0; i < set->count; i++) {
            print_name(&text, request->patterns, i);
            text_char(&text, '\t');
            text_u64(&text, set->items[i].length, '\t');
            text_u64(&text, tallies[i], '\n');
        }
    }
    seed_index_free(job, &index);
    memory_free(job, tallies);
    return text_close(&text);
}
