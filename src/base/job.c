#include "base/job.h"

#include "base/machine.h"

#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Resident memory that no allocation accounts for: code, libraries, allocator and stacks. */
#define PROCESS_OVERHEAD (8 * MIB)
#define THREAD_OVERHEAD (160 * KIB)

void job_init(Job *job, int threads, uint64_t memory_cap)
{
    const char *tmp_dir = getenv("TMPDIR");
    *job = (Job){
        .threads = threads,
        .simd = simd_best(),
        .shard = {.index = 0, .count = 1},
        .tmp_dir = tmp_dir && *tmp_dir ? tmp_dir : "/tmp",
        .memory_cap = memory_cap ? memory_cap : machine_free_memory() / 10 * 9,
        .memory_cap_given = memory_cap != 0,
        .memory_used = PROCESS_OVERHEAD + (uint64_t)threads * THREAD_OVERHEAD,
    };
}

void job_set_error(Job *job, bool wrong_usage, const char *format, ...)
{
    if (atomic_exchange(&job->failed, true))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(job->error, sizeof job->error, format, arguments);
    va_end(arguments);
    job->wrong_usage = wrong_usage;
}

static void print_line(Job *job, const char *label, const char *format, va_list arguments)
{
    flockfile(stderr);
    progress_erase(&job->progress);
    fprintf(stderr, "kmerd: %s", label);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    funlockfile(stderr);
}

void job_note(Job *job, const char *format, ...)
{
    if (job->quiet)
        return;
    va_list arguments;
    va_start(arguments, format);
    print_line(job, "", format, arguments);
    va_end(arguments);
}

void job_warn(Job *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_line(job, "warning: ", format, arguments);
    va_end(arguments);
}

int job_threads_for(const Job *job, uint64_t work, uint64_t grain)
{
    return (int)clamp_u64(work / grain, 1, (uint64_t)job->threads);
}

bool job_run_tasks(Job *job, int threads, uint64_t tasks, TaskFunction *run, void *context)
{
    _Atomic uint64_t next = 0;
    const bool timed = job->progress.timed && !omp_in_parallel();
    const double started = timed ? omp_get_wtime() : 0;
    double longest = 0;
    /* The whole team always starts: libgomp would end and remake threads if its size changed. */
#pragma omp parallel num_threads(job->threads) if (threads > 1 && tasks > 1) reduction(max         \
                                                                                       : longest)
    {
        const int thread = omp_get_thread_num();
        while (thread < threads && job_ok(job)) {
            const uint64_t task = atomic_fetch_add_explicit(&next, 1, memory_order_relaxed);
            if (task >= tasks)
                break;
            const double before = timed ? machine_thread_seconds() : 0;
            run(context, task, thread);
            const double spent = timed ? machine_thread_seconds() - before : 0;
            longest = spent > longest ? spent : longest;
        }
    }
    if (timed && tasks > 1)
        progress_add_parallel(&job->progress, omp_get_wtime() - started, longest);
    return job_ok(job);
}

typedef struct {
    uint64_t begin, end, grain;
    RangeFunction *run;
    const void *context;
    _Atomic uint64_t sum;
} Ranges;

static void run_range(void *context, uint64_t task, int thread)
{
    Ranges *ranges = context;
    const uint64_t begin = ranges->begin + task * ranges->grain;
    ranges->sum +=
        ranges->run(ranges->context, begin, min_u64(begin + ranges->grain, ranges->end), thread);
}

uint64_t job_sum_ranges(Job *job, uint64_t begin, uint64_t end, uint64_t grain, RangeFunction *run,
                        const void *context)
{
    Ranges ranges = {begin, end, grain, run, context, 0};
    (void)job_run_tasks(job, job->threads, divide_up(end - begin, grain), run_range, &ranges);
    return ranges.sum;
}
