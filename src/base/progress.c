#include "base/progress.h"

#include "base/machine.h"

#include <omp.h>
#include <string.h>

#define TERMINAL_INTERVAL 0.2
#define LOG_INTERVAL 10.0

DurationText duration_text(double seconds)
{
    DurationText result;
    if (seconds < 100)
        snprintf(result.text, sizeof result.text, "%.0f s", seconds);
    else if (seconds < 6000)
        snprintf(result.text, sizeof result.text, "%.0f min", seconds / 60);
    else if (seconds < 48 * 3600)
        snprintf(result.text, sizeof result.text, "%.1f h", seconds / 3600);
    else
        snprintf(result.text, sizeof result.text, "%.3g days", seconds / 86400);
    return result;
}

void progress_erase(Progress *progress)
{
    if (progress->line_drawn)
        fputs("\r\033[K", stderr);
    progress->line_drawn = false;
}

void progress_hide(Progress *progress)
{
    flockfile(stderr);
    progress_erase(progress);
    progress->hidden = progress->terminal;
    funlockfile(stderr);
}

static void print_state(Progress *progress, uint64_t done, double spent)
{
    fprintf(stderr, "kmerd: %s", progress->stage);
    /* The first tasks pay for setting up, and would make the time left absurd. */
    if (done > progress->total / 200 && done <= progress->total) {
        const double share = (double)done / (double)progress->total;
        fprintf(stderr, " %.0f%%, %s left", 100 * share, duration_text(spent / share - spent).text);
    } else if (spent >= 1) {
        fprintf(stderr, ", %s so far", duration_text(spent).text);
    }
    if (!progress->terminal)
        fputc('\n', stderr);
    progress->line_drawn = progress->terminal;
}

static void draw(Progress *progress, uint64_t done, double now)
{
    flockfile(stderr);
    progress_erase(progress);
    if (!progress->hidden)
        print_state(progress, done, now - progress->wall_start);
    funlockfile(stderr);
}

static double interval(const Progress *progress)
{
    return progress->terminal ? TERMINAL_INTERVAL : LOG_INTERVAL;
}

void progress_finish(Progress *progress)
{
    if (progress->stage && progress->timed) {
        StageTimes *times = &progress->times[progress->current];
        times->wall += omp_get_wtime() - progress->wall_start;
        times->cpu += machine_process_seconds() - progress->cpu_start;
    }
    progress->stage = NULL;
    flockfile(stderr);
    progress_erase(progress);
    funlockfile(stderr);
}

void progress_stage(Progress *progress, const char *name, uint64_t total)
{
    if (!progress->shown && !progress->timed)
        return;
    progress_finish(progress);
    uint32_t slot = 0;
    while (slot < progress->stage_count && strcmp(progress->times[slot].name, name) != 0)
        slot++;
    const bool is_new = slot == progress->stage_count;
    if (slot == PROGRESS_MAX_STAGES)
        progress->times[--slot].name = "other";
    else if (is_new)
        progress->times[progress->stage_count++].name = name;
    progress->current = slot;
    progress->stage = name;
    progress->total = total;
    progress->done = 0;
    progress->wall_start = omp_get_wtime();
    progress->cpu_start = machine_process_seconds();
    if (is_new)
        progress->next_draw = progress->wall_start + interval(progress);
    if (progress->shown && !progress->terminal && is_new)
        draw(progress, 0, progress->wall_start);
}

void progress_advance(Progress *progress, uint64_t units)
{
    if (!progress->shown || !progress->stage)
        return;
    const uint64_t done = units + atomic_fetch_add(&progress->done, units);
    const double now = omp_get_wtime();
    double due = progress->next_draw;
    if (now >= due &&
        atomic_compare_exchange_strong(&progress->next_draw, &due, now + interval(progress)))
        draw(progress, done, now);
}

void progress_add_parallel(Progress *progress, double wall, double longest_task)
{
    StageTimes *times = &progress->times[progress->current];
    times->parallel += wall;
    if (longest_task > times->longest_task)
        times->longest_task = longest_task;
}

void progress_add_in_order(Progress *progress, double cpu)
{
    progress->times[progress->current].in_order += cpu;
}

static void print_row(const StageTimes *times, FILE *stream)
{
    const double serial = times->wall > times->parallel ? times->wall - times->parallel : 0;
    fprintf(stream, "%s\t%.3f\t%.3f\t%.3f\t%.4f\t%.3f\n", times->name, times->wall, times->cpu,
            serial, times->longest_task, times->in_order);
}

void progress_print_times(const Progress *progress, FILE *stream)
{
    StageTimes total = {.name = "total"};
    fputs("stage\twall\tcpu\tserial\tlongest_task\tin_order\n", stream);
    for (uint32_t i = 0; i < progress->stage_count; i++) {
        const StageTimes *times = &progress->times[i];
        print_row(times, stream);
        total.wall += times->wall;
        total.cpu += times->cpu;
        total.parallel += times->parallel;
        total.in_order += times->in_order;
        if (times->longest_task > total.longest_task)
            total.longest_task = times->longest_task;
    }
    print_row(&total, stream);
}
