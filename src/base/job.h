/* What every stage of one run shares: its threads, memory budget, progress and first error. */
#ifndef KMERD_BASE_JOB_H
#define KMERD_BASE_JOB_H

#include "base/bits.h"
#include "base/progress.h"
#include "base/simd.h"

#include <stdatomic.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define JOB_MAX_THREADS 1024

typedef struct {
    uint32_t index; /* from 0 */
    uint32_t count; /* 1 when the run is whole */
} Shard;

typedef struct {
    int threads;
    SimdTier simd;
    Shard shard;
    bool quiet;
    const char *tmp_dir;

    uint64_t memory_cap;
    bool memory_cap_given;
    _Atomic uint64_t memory_used;
    atomic_bool short_of_memory;    /* that is why the job failed */
    _Atomic uint64_t memory_wanted; /* by the step that was refused; 0 if it cannot tell */

    Progress progress;

    atomic_bool failed;
    bool wrong_usage;
    char error[2048];
} Job;

/* A `memory_cap` of 0 takes what is safely free. The job starts on the CPU's best SIMD tier. */
void job_init(Job *job, int threads, uint64_t memory_cap);

/* Keeps the first error of the job. Safe on any thread. */
void job_set_error(Job *job, bool wrong_usage, const char *format, ...) PRINTF_LIKE(3);

/* Both are false, for `return job_fail(...)`; as macros, so that static analysis sees it. */
#define job_fail(job, ...) (job_set_error(job, false, __VA_ARGS__), job_false())
#define job_fail_usage(job, ...) (job_set_error(job, true, __VA_ARGS__), job_false())

ALWAYS_INLINE bool job_false(void)
{
    return false;
}

/* Parallel loops poll this to stop early, and return it at their end. */
ALWAYS_INLINE bool job_ok(const Job *job)
{
    return !atomic_load_explicit(&job->failed, memory_order_relaxed);
}

/* One line on standard error. --quiet hides notes and never warnings. */
void job_note(Job *job, const char *format, ...) PRINTF_LIKE(2);
void job_warn(Job *job, const char *format, ...) PRINTF_LIKE(2);

/* The threads worth starting for `work` units when a thread needs `grain` of them to pay off. */
int job_threads_for(const Job *job, uint64_t work, uint64_t grain);

/* Does one task; `thread` is below the thread count and indexes per-thread state. */
typedef void TaskFunction(void *context, uint64_t task, int thread);

/* Hands tasks out in order to `threads` threads until they are done or the job fails. */
bool job_run_tasks(Job *job, int threads, uint64_t tasks, TaskFunction *run, void *context);

/* Handles the numbers from `begin` up to `end`, and returns one to add up. */
typedef uint64_t RangeFunction(const void *context, uint64_t begin, uint64_t end, int thread);

/* Runs it over the whole range in tasks of `grain`, on all threads, and returns the sum. */
uint64_t job_sum_ranges(Job *job, uint64_t begin, uint64_t end, uint64_t grain, RangeFunction *run,
                        const void *context);

#endif
