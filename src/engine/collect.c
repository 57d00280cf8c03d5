#include "engine/collect.h"

#include "base/memory.h"

/* A thread's batch is the number of limbs in use, and then those limbs. */
#define BATCH_LIMBS 512U

bool collector_open(Collector *collector, Job *job, uint32_t limbs)
{
    *collector = (Collector){.job = job, .limbs = limbs, .lock = PTHREAD_MUTEX_INITIALIZER};
    collector->pending = memory_alloc(job, (uint64_t)job->threads * BATCH_LIMBS, sizeof(uint64_t));
    return collector->pending != NULL;
}

static bool make_room(Collector *collector, uint64_t count, uint64_t item_bytes)
{
    return count <= collector->capacity ||
           (memory_require_for_results(collector->job, (count - collector->capacity) * item_bytes,
                                       "words", "ask for fewer") &&
            memory_grow(collector->job, &collector->items, &collector->capacity, count,
                        item_bytes));
}

static bool append(void *state, const void *data, size_t size)
{
    Collector *collector = state;
    const uint64_t item_bytes = collector->limbs * sizeof(uint64_t);
    pthread_mutex_lock(&collector->lock);
    const uint64_t count = collector->count + size / item_bytes;
    const bool ok = make_room(collector, count, item_bytes);
    if (ok && size > 0) {
        memcpy(collector->items + collector->count * collector->limbs, data, size);
        collector->count = count;
    }
    pthread_mutex_unlock(&collector->lock);
    return ok;
}

static void flush(Collector *collector, uint64_t *batch)
{
    (void)append(collector, batch + 1, batch[0] * sizeof *batch);
    batch[0] = 0;
}

void collector_add(Collector *collector, int thread, const uint64_t *item)
{
    uint64_t *batch = collector->pending + (uint64_t)thread * BATCH_LIMBS;
    if (1 + batch[0] + collector->limbs > BATCH_LIMBS)
        flush(collector, batch);
    memcpy(batch + 1 + batch[0], item, collector->limbs * sizeof *item);
    batch[0] += collector->limbs;
}

bool collector_finish(Collector *collector)
{
    for (int thread = 0; collector->pending && thread < collector->job->threads; thread++)
        flush(collector, collector->pending + (uint64_t)thread * BATCH_LIMBS);
    return job_ok(collector->job);
}

Sink collector_sink(Collector *collector)
{
    return (Sink){append, collector};
}

void collector_close(Collector *collector)
{
    memory_free(collector->job, collector->items);
    memory_free(collector->job, collector->pending);
    *collector = (Collector){0};
}
