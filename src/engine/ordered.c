#include "engine/ordered.h"

#include "base/machine.h"
#include "base/memory.h"

#include <pthread.h>

#define SLOTS_PER_THREAD 2U
#define MAX_BUFFER (4 * MIB)

/* Task t uses slot t % slot_count. Waiting threads sleep, so that a slow reader costs no CPU. */
typedef struct {
    _Alignas(CACHE_LINE) Text text;
    Ordered *owner;
    uint64_t task;
    bool finished;
    pthread_cond_t turn; /* the head has reached this slot, or has just left it */
} Slot;

struct Ordered {
    Job *job;
    Sink sink;
    int threads;
    OrderedTask *run;
    void *context;
    pthread_mutex_t lock;
    uint64_t head; /* the first task that is not yet written whole */
    uint64_t slot_count;
    Slot slots[];
};

static void wait_for_head(Slot *slot, uint64_t head)
{
    Ordered *ordered = slot->owner;
    pthread_mutex_lock(&ordered->lock);
    while (ordered->head < head)
        pthread_cond_wait(&slot->turn, &ordered->lock);
    pthread_mutex_unlock(&ordered->lock);
}

static bool write_in_turn(void *state, const void *data, size_t size)
{
    Slot *slot = state;
    wait_for_head(slot, slot->task);
    Job *job = slot->owner->job;
    const double before = job->progress.timed ? machine_thread_seconds() : 0;
    const bool ok = job_ok(job) && sink_write(slot->owner->sink, data, size);
    if (job->progress.timed)
        progress_add_in_order(&job->progress, machine_thread_seconds() - before);
    return ok;
}

/* Whoever finishes the head task also writes the finished ones behind it. */
static void finish(Ordered *ordered, Slot *slot)
{
    pthread_mutex_lock(&ordered->lock);
    slot->finished = true;
    const bool is_head = slot->task == ordered->head;
    while (is_head && slot->finished) {
        pthread_mutex_unlock(&ordered->lock);
        text_flush(&slot->text);
        pthread_mutex_lock(&ordered->lock);
        slot->finished = false;
        pthread_cond_broadcast(&slot->turn);
        slot = &ordered->slots[++ordered->head % ordered->slot_count];
        pthread_cond_broadcast(&slot->turn);
    }
    pthread_mutex_unlock(&ordered->lock);
}

/* Tasks start in order and every started task finishes, so the head always moves. */
static void run_task(void *context, uint64_t task, int thread)
{
    Ordered *ordered = context;
    Slot *slot = &ordered->slots[task % ordered->slot_count];
    if (task >= ordered->slot_count)
        wait_for_head(slot, task - ordered->slot_count + 1);
    slot->task = task;
    ordered->run(ordered->context, task, thread, &slot->text);
    finish(ordered, slot);
}

uint64_t ordered_min_memory(int threads)
{
    return memory_cost(sizeof(Ordered)) + 4 * KIB +
           (uint64_t)threads * SLOTS_PER_THREAD * (memory_cost(TEXT_MAX_RESERVE) + sizeof(Slot));
}

Ordered *ordered_create(Job *job, Sink sink, int threads, uint64_t task_bytes)
{
    const uint64_t slot_count = (uint64_t)threads * SLOTS_PER_THREAD;
    const uint64_t buffer =
        min_u64(min_u64(task_bytes + task_bytes / 2 + TEXT_MAX_RESERVE, MAX_BUFFER),
                memory_available(job) / 8 / slot_count);
    Ordered *ordered = memory_alloc(job, 1, sizeof *ordered + slot_count * sizeof(Slot));
    if (!ordered)
        return NULL;
    *ordered = (Ordered){.job = job,
                         .sink = sink,
                         .threads = threads,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .slot_count = slot_count};
    for (Slot *slot = ordered->slots; slot < ordered->slots + slot_count; slot++) {
        *slot = (Slot){.owner = ordered, .turn = PTHREAD_COND_INITIALIZER};
        if (!text_open_sized(&slot->text, job, (Sink){write_in_turn, slot}, buffer)) {
            ordered_destroy(ordered);
            return NULL;
        }
    }
    return ordered;
}

bool ordered_run(Ordered *ordered, uint64_t tasks, OrderedTask *run, void *context)
{
    ordered->run = run;
    ordered->context = context;
    ordered->head = 0;
    return job_run_tasks(ordered->job, ordered->threads, tasks, run_task, ordered);
}

void ordered_destroy(Ordered *ordered)
{
    if (!ordered)
        return;
    for (uint64_t i = 0; i < ordered->slot_count; i++)
        (void)text_close(&ordered->slots[i].text); /* empty after every run */
    memory_free(ordered->job, ordered);
}

bool ordered_write(Job *job, Sink sink, uint64_t tasks, uint64_t task_bytes, OrderedTask *run,
                   void *context)
{
    Ordered *ordered = ordered_create(job, sink, job_threads_for(job, tasks, 1), task_bytes);
    const bool ok = ordered && ordered_run(ordered, tasks, run, context);
    ordered_destroy(ordered);
    return ok;
}
