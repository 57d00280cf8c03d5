#include "base/machine.h"
#include "base/memory.h"
#include "cli/forecast.h"
#include "cli/help.h"
#include "cli/hints.h"
#include "cli/part.h"
#include "cli/signals.h"

#include <errno.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXIT_USAGE 2

static bool choose_simd(Job *job)
{
    const char *forced = getenv("KMERD_SIMD");
    if (!forced || !*forced)
        return true;
    for (SimdTier tier = 0; tier < SIMD_TIER_COUNT; tier++) {
        if (strcmp(forced, simd_name(tier)) != 0)
            continue;
        if (!simd_supported(tier))
            return job_fail(job, "KMERD_SIMD=%s: this CPU lacks it; the best it has is %s", forced,
                            simd_name(simd_best()));
        job->simd = tier;
        return true;
    }
    return job_fail_usage(job, "KMERD_SIMD: '%.200s' is not one of portable|avx2|avx512", forced);
}

/* Parsing ran on a provisional job, whose allocations carry over. */
static bool configure_job(Job *job, const GlobalSettings *global, uint64_t parsed_bytes)
{
    const uint64_t threads =
        global->threads ? global->threads : (uint64_t)machine_default_threads();
    job_init(job, (int)clamp_u64(threads, 1, JOB_MAX_THREADS), global->memory);
    job->memory_used += parsed_bytes;
    job->quiet = global->quiet;
    if (global->tmp_dir)
        job->tmp_dir = global->tmp_dir;
    const char *terminal = getenv("TERM");
    job->progress.terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    job->progress.shown = !global->quiet && (global->progress || job->progress.terminal);
    job->progress.timed = global->timings;
    omp_set_dynamic(0);
    omp_set_max_active_levels(2); /* the BGZF writer's team runs inside another */
    return choose_simd(job);
}

static bool check_shard(const Session *session)
{
    Job *job = session->job;
    const char *path = session->global.output;
    if (!session->global.shard.count)
        return true;
    job->shard = session->global.shard;
    if (!session->command->shardable)
        return job_fail_usage(job, "'%s' cannot be split with --shard", session->command->name);
    if (path ? path_has_suffix(path, ".gz") : isatty(STDOUT_FILENO))
        return job_fail_usage(job,
                              "a shard writes a binary part for 'kmerd merge'; "
                              "give it a plain file, such as -o %u.part",
                              job->shard.index + 1);
    return true;
}

static bool run_command(Session *session, Output *output)
{
    Job *job = session->job;
    hints_print(session);
    if (!session_gather(session) || !check_shard(session) ||
        (job->memory_cap_given && !memory_require(job, MIB)) || !session_check_output(session) ||
        !signals_install(job, output))
        return false;
    if (output_open(output, job, session->global.output)) {
        session->output = output_sink(output);
        (void)(session->global.shard.count ? part_write(session) : session_run(session));
    }
    progress_stage(&job->progress, "closing", 0);
    const bool ok = output_commit(output); /* only if the job has not failed */
    progress_finish(&job->progress);
    if (ok && session->global.timings)
        progress_print_times(&job->progress, stderr);
    return ok || output->reader_left;
}

static bool print_information(const Session *session)
{
    if (session->global.version)
        help_print_version(stdout, session->job->simd);
    else if (session->command)
        help_print_command(stdout, session->command);
    else
        help_print_overview(stdout);
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           job_fail(session->job, "standard output: cannot write: %s", strerror(errno));
}

static int report_failure(Session *session)
{
    const Job *job = session->job;
    if (job->memory_wanted && session->command)
        fprintf(stderr, "kmerd: %s\n",
                memory_refusal(job, forecast_memory(session), " to be safe").text);
    else
        fprintf(stderr, "kmerd: %s\n", job->error);
    if (!job->wrong_usage)
        return EXIT_FAILURE;
    fprintf(stderr, "Try 'kmerd %s%s--help'.\n", session->command ? session->command->name : "",
            session->command ? " " : "");
    return EXIT_USAGE;
}

int main(int count, char **arguments)
{
    static Output output; /* the exit handler looks at it */
    Job job;
    Session session;
    job_init(&job, 1, UINT64_MAX);
    const uint64_t overhead = job.memory_used;
    int status = EXIT_SUCCESS;
    bool ok = session_parse(&session, &job, count, arguments) &&
              configure_job(&job, &session.global, job.memory_used - overhead);
    if (ok && (session.global.help || session.global.version)) {
        ok = print_information(&session);
    } else if (ok && session.command) {
        ok = run_command(&session, &output);
    } else if (ok) {
        help_print_overview(stderr);
        status = EXIT_USAGE;
    }
    if (!ok)
        status = report_failure(&session);
    session_free(&session);
    return status;
}
