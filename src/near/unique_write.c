#include "near/unique_write.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/rows.h"
#include "near/wanted.h"

#define TASK_BYTES (256 * KIB)
#define LINE_BYTES 32U

typedef struct {
    Job *job;
    const Uniques *uniques;
    UniqueOutput output;
    uint64_t task_words;
    atomic_bool any;
} Writer;

/* The longest window at a wanted start, within the range. */
static uint32_t longest_at(const Uniques *uniques, uint64_t position)
{
    return (uint32_t)bases_after(uniques->request.genome, position, uniques->longest);
}

/* The starts among the 64 from word * 64 that are unique at some length. */
static uint64_t unique_starts(const Uniques *uniques, uint64_t word)
{
    const uint64_t windows = wanted_windows(&uniques->request, word);
    if (!windows)
        return 0;
    uint64_t starts = windows & ~uniques->marks[word];
    if (!uniques->further || starts == windows)
        return starts;
    const uint64_t roomy = window_starts(uniques->request.genome, word * 64, uniques->longest);
    for (uint64_t rest = windows & ~starts; rest; rest &= rest - 1) {
        const uint64_t position = word * 64 + trailing_zeros(rest), bit = rest & -rest;
        const uint32_t longest = roomy & bit ? uniques->longest : longest_at(uniques, position);
        starts |= uniques_shortest(uniques, position) <= longest ? bit : 0;
    }
    return starts;
}

ALWAYS_INLINE void put_site(Text *text, Place *place, uint64_t position, uint32_t k, bool as_fasta)
{
    char *at =
        put_interval(text, place, position, position + k, as_fasta ? INTERVAL_TITLE : INTERVAL_BED);
    *at++ = as_fasta ? '\n' : '\t';
    at = put_bases(at, place->genome, position, k);
    if (!as_fasta) {
        memcpy(at, "\t0\t+", sizeof "\t0\t+");
        at += 4;
    }
    *at++ = '\n';
    text_commit(text, at);
}

static Interval task_words(Writer *writer, uint64_t task)
{
    const NearRequest *request = &writer->uniques->request;
    const uint64_t first = request->begin / 64 + task * writer->task_words;
    progress_advance(&writer->job->progress, 1);
    return (Interval){first, min_u64(first + writer->task_words, divide_up(request->end, 64))};
}

static void note_any(Writer *writer, const Place *place)
{
    if (place->end && !atomic_load_explicit(&writer->any, memory_order_relaxed))
        writer->any = true;
}

static void write_sites(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    Writer *writer = context;
    const Uniques uniques = *writer->uniques;
    const UniqueOutput output = writer->output;
    const Interval words = task_words(writer, task);
    Place place = place_in(uniques.request.genome);
    for (uint64_t word = words.start; word < words.end; word++) {
        for (uint64_t starts = unique_starts(&uniques, word); starts; starts &= starts - 1) {
            const uint64_t position = word * 64 + trailing_zeros(starts);
            const uint32_t shortest = uniques_shortest(&uniques, position);
            const uint32_t last = output.all_lengths ? longest_at(&uniques, position) : shortest;
            for (uint32_t k = shortest; k <= last; k++)
                put_site(text, &place, position, k, output.format == UNIQUE_FASTA);
        }
    }
    note_any(writer, &place);
}

/* A run belongs to the task in which it starts. No run reaches a record's separator. */
static void write_mask(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    Writer *writer = context;
    const Uniques *uniques = writer->uniques;
    const Interval words = task_words(writer, task);
    Place place = place_in(uniques->request.genome);
    uint64_t before = words.start ? unique_starts(uniques, words.start - 1) >> 63 : 0;
    uint64_t run_start = 0;
    bool in_run = false;
    for (uint64_t word = words.start; word < words.end || in_run; word++) {
        const uint64_t starts = unique_starts(uniques, word);
        for (uint64_t edges = starts ^ (starts << 1 | before); edges; edges &= edges - 1) {
            const uint64_t position = word * 64 + trailing_zeros(edges);
            if (in_run) {
                text_interval(text, &place, run_start, position, '\n');
                in_run = false;
            } else if (word < words.end && starts & edges & -edges) {
                run_start = position;
                in_run = true;
            }
        }
        before = starts >> 63;
    }
    note_any(writer, &place);
}

/* For each length, how many more windows and unique ones it has than the length before. */
typedef struct {
    _Alignas(CACHE_LINE) uint64_t windows[MAX_K + 2], unique[MAX_K + 2];
} Changes;

typedef struct {
    const Uniques *uniques;
    Changes *changes; /* one for each thread */
} Tally;

static uint64_t tally_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    const Tally *tally = context;
    const Uniques *uniques = tally->uniques;
    Changes *changes = &tally->changes[thread];
    for (uint64_t word = first; word < end; word++) {
        const uint64_t windows = wanted_windows(&uniques->request, word);
        if (!windows)
            continue;
        const uint64_t roomy = window_starts(uniques->request.genome, word * 64, uniques->longest);
        const uint64_t plain = windows & roomy & ~uniques->marks[word];
        changes->windows[uniques->request.k] += count_ones(windows);
        changes->unique[uniques->request.k] += count_ones(plain);
        for (uint64_t rest = uniques->further ? windows & ~plain : 0; rest; rest &= rest - 1) {
            const uint64_t position = word * 64 + trailing_zeros(rest);
            const uint32_t shortest = uniques_shortest(uniques, position);
            if (roomy & rest & -rest) {
                changes->unique[shortest]++;
                continue;
            }
            const uint32_t beyond = longest_at(uniques, position) + 1;
            changes->windows[beyond]--;
            changes->unique[min_u32(shortest, beyond)]++;
            changes->unique[beyond]--;
        }
    }
    return 0;
}

static bool write_summary(Writer *writer, Sink sink)
{
    Job *job = writer->job;
    const Uniques *uniques = writer->uniques;
    const Tally tally = {uniques, memory_alloc(job, (uint64_t)job->threads, sizeof(Changes))};
    Text text = {0};
    if (tally.changes && text_open(&text, job, sink)) {
        (void)wanted_spans(job, &uniques->request, tally_span, &tally);
        text_string(&text, "k\tm\twindows\tunique\n");
        uint64_t windows = 0, unique = 0;
        for (uint32_t k = writer->output.first_row; k <= uniques->longest; k++) {
            for (int thread = 0; thread < job->threads; thread++) {
                windows += tally.changes[thread].windows[k];
                unique += tally.changes[thread].unique[k];
            }
            text_u64(&text, k, '\t');
            text_u64(&text, uniques->request.m, '\t');
            text_u64(&text, windows, '\t');
            text_u64(&text, unique, '\n');
            writer->any = writer->any || unique > 0;
        }
        (void)text_close(&text);
    }
    memory_free(job, tally.changes);
    return job_ok(job);
}

bool uniques_write(Job *job, const Uniques *uniques, UniqueOutput output, Sink sink, bool *any)
{
    const NearRequest *request = &uniques->request;
    const uint64_t lines = output.all_lengths ? uniques->longest - request->k + 1 : 1;
    const uint64_t start_bytes =
        output.format == UNIQUE_MASK ? 1 : lines * (LINE_BYTES + uniques->longest);
    Writer writer = {job, uniques, output, divide_up(TASK_BYTES, 64 * start_bytes), false};
    const uint64_t tasks =
        divide_up(divide_up(request->end, 64) - request->begin / 64, writer.task_words);
    progress_stage(&job->progress, "writing", tasks);
    const bool ok =
        output.format == UNIQUE_SUMMARY
            ? write_summary(&writer, sink)
            : ordered_write(job, sink, tasks, 64 * writer.task_words * start_bytes,
                            output.format == UNIQUE_MASK ? write_mask : write_sites, &writer);
    *any = writer.any;
    return ok;
}
