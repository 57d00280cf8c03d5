/* The distinct words of a scan with their counts, in sorted order (Fofanov's Algorithms 3 and 4).
 * Short words go to a counting array, crowded buckets to a counting array of their own, and the
 * rest is sorted. */
#ifndef KMERD_ENGINE_COUNTS_H
#define KMERD_ENGINE_COUNTS_H

#include "base/text.h"
#include "engine/scan.h"

#define COUNT_BATCH 1024U

typedef struct {
    const uint64_t *words; /* word_limbs(k) limbs each */
    const uint64_t *counts;
    uint32_t size; /* from 1 to COUNT_BATCH */

    /* A task is a range of words that one thread delivers, in one or more batches. Tasks rise in
     * word order, and where they begin and end depends on threads and memory. */
    bool starts_task, ends_task;
    int thread; /* below job->threads */
    Text *text; /* reaches the sink in word order; NULL without a sink */
} CountBatch;

typedef void CountVisitor(void *context, const CountBatch *batch);

typedef struct {
    CountVisitor *visit;
    void *context;
    Sink sink;               /* optional */
    uint32_t bytes_per_word; /* roughly what `visit` writes for each */
    bool sharded;            /* only job->shard's range of words */
    uint64_t reserve;        /* memory that the visitor or the sink will allocate */

    /* Optional, for a visitor that only tallies: words that occur once may be left out, and their
     * number is added here. The others come in any order, and tasks are not marked. */
    _Atomic uint64_t *singles;
} CountRequest;

/* `scan` has no payload. Reports its progress as the stage "counting". */
bool counts_visit(Job *job, const WordScan *scan, const CountRequest *request);

#endif
