#include "near/mappability.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/rows.h"
#include "near/bigwig.h"

#include <stdio.h>

#define TASK_STARTS ((uint64_t)32 * TRACK_BLOCK)
#define TASK_BYTES (6 * TASK_STARTS)
#define KNOWN_VALUES 2048U

/* The text of 1 / matches, because printf takes longer than the search. */
typedef struct {
    uint64_t matches;
    char text[15];
    uint8_t length;
} Reciprocal;

typedef struct {
    TrackCursor cursor;
    Reciprocal known[KNOWN_VALUES];
} Reader;

typedef struct {
    const Track *track;
    TrackOutput output;
    Reader *readers; /* one for each thread */
} Writer;

/* Where one task's intervals go: to `text`, or else to `bigwig`. */
typedef struct {
    const Writer *writer;
    Reader *reader;
    Text *text;
    BigwigTask *bigwig;
    Place place;
} Outlet;

static void put_run(Outlet *outlet, uint64_t start, uint64_t end, uint64_t matches)
{
    const bool counts = outlet->writer->output.counts;
    if (!outlet->text) {
        bigwig_add(outlet->bigwig, start, end,
                   (float)(counts ? (double)matches : 1 / (double)matches));
        return;
    }
    char *at = put_interval(outlet->text, &outlet->place, start, end, INTERVAL_BED);
    *at++ = '\t';
    if (counts) {
        at = put_u64(at, matches);
    } else {
        Reciprocal *known = &outlet->reader->known[matches % KNOWN_VALUES];
        if (known->matches != matches) {
            known->matches = matches;
            known->length =
                (uint8_t)snprintf(known->text, sizeof known->text, "%.6g", 1 / (double)matches);
        }
        memcpy(at, known->text, sizeof known->text);
        at += known->length;
    }
    *at++ = '\n';
    text_commit(outlet->text, at);
}

/* The first position after `position` that has other matches, or else `limit`. */
static uint64_t run_end(const Track *track, TrackCursor *cursor, uint64_t position, uint64_t limit)
{
    const uint64_t matches = track_matches(track, cursor, position);
    while (position < limit && track_matches(track, cursor, position) == matches) {
        uint64_t i = cursor->is_empty ? TRACK_BLOCK : position - cursor->begin;
        while (i < TRACK_BLOCK && cursor->matches[i] == matches)
            i++;
        position = cursor->begin + i;
    }
    return min_u64(position, limit);
}

/* The runs that start from `begin` up to `end`. No run reaches a record's separator. */
static void put_runs(Outlet *outlet, uint64_t begin, uint64_t end)
{
    const Track *track = outlet->writer->track;
    TrackCursor *cursor = &outlet->reader->cursor;
    for (uint64_t at = begin ? run_end(track, cursor, begin - 1, end) : 0; at < end;) {
        const uint64_t start = at, matches = track_matches(track, cursor, at);
        at = run_end(track, cursor, start, matches ? UINT64_MAX : end);
        if (matches)
            put_run(outlet, start, at, matches);
    }
}

/* One thread adds a bin up in order, so its sum is the same in every run. */
static void put_bin(Outlet *outlet, uint64_t start, uint64_t end)
{
    const Track *track = outlet->writer->track;
    TrackCursor *cursor = &outlet->reader->cursor;
    double sum = 0;
    uint64_t windows = 0;
    for (uint64_t at = start; at < end; at++) {
        const uint64_t matches = track_matches(track, cursor, at);
        if (matches) {
            sum += outlet->writer->output.counts ? (double)matches : 1 / (double)matches;
            windows++;
        } else if (cursor->is_empty) {
            at = cursor->end - 1;
        }
    }
    if (windows == 0)
        return;
    const double mean = sum / (double)windows;
    if (!outlet->text) {
        bigwig_add(outlet->bigwig, start, end, (float)mean);
        return;
    }
    text_interval(outlet->text, &outlet->place, start, end, '\t');
    if (mean == 1)
        text_string(outlet->text, "1\n");
    else
        text_printf(outlet->text, "%.6g\n", mean);
}

/* The bins that start from `begin` up to `end`. They are counted from each record's start. */
static void put_bins(Outlet *outlet, uint64_t begin, uint64_t end)
{
    const Genome *genome = outlet->place.genome;
    const uint64_t bin = min_u64(outlet->writer->output.bin, genome->length);
    for (uint64_t record = genome_record_at(genome, begin); genome->record_starts[record] < end;
         record++) {
        const uint64_t first = genome->record_starts[record];
        const uint64_t last = first + genome_record_length(genome, record);
        for (uint64_t at = first + round_up(max_u64(begin, first) - first, bin);
             at < min_u64(end, last); at += bin)
            put_bin(outlet, at, min_u64(at + bin, last));
    }
}

static void put_range(const Writer *writer, uint64_t begin, uint64_t end, int thread, Text *text,
                      BigwigTask *bigwig)
{
    const Track *track = writer->track;
    Outlet outlet = {writer, &writer->readers[thread], text, bigwig,
                     place_in(track->request.genome)};
    end = min_u64(end, track->request.end);
    if (begin >= end)
        return;
    if (writer->output.bin)
        put_bins(&outlet, begin, end);
    else
        put_runs(&outlet, begin, end);
    track_release(track, begin, end);
}

static void write_text(void *context, uint64_t task, int thread, Text *text)
{
    const Writer *writer = context;
    put_range(writer, task * TASK_STARTS, (task + 1) * TASK_STARTS, thread, text, NULL);
    progress_advance(&writer->track->job->progress, 1);
}

static void write_bigwig(void *context, uint64_t begin, uint64_t end, int thread, BigwigTask *task)
{
    put_range(context, begin, end, thread, NULL, task);
}

bool mappability_write(const Track *track, TrackOutput output, Sink sink)
{
    Job *job = track->job;
    Writer writer = {track, output, memory_alloc(job, (uint64_t)job->threads, sizeof(Reader))};
    const uint64_t tasks = divide_up(track->request.end, TASK_STARTS);
    progress_stage(&job->progress, "writing", tasks);
    const bool ok =
        writer.readers &&
        (output.bigwig ? bigwig_write(job, sink, track->request.genome, output.record_count,
                                      write_bigwig, &writer)
                       : ordered_write(job, sink, tasks, TASK_BYTES, write_text, &writer));
    memory_free(job, writer.readers);
    return ok;
}
