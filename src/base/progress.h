/* The stages of a run: a progress line with the time left, and each stage's times. */
#ifndef KMERD_BASE_PROGRESS_H
#define KMERD_BASE_PROGRESS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define PROGRESS_MAX_STAGES 32

typedef struct {
    const char *name;
    double wall, cpu;
    double parallel;     /* wall time inside parallel loops */
    double longest_task; /* CPU time */
    double in_order;     /* CPU time of output, which one thread at a time hands on */
} StageTimes;

typedef struct {
    bool shown;
    bool terminal; /* redraw one line; otherwise print a line now and then */
    bool timed;

    const char *stage;
    uint64_t total;
    _Atomic uint64_t done;
    double wall_start, cpu_start;
    _Atomic double next_draw;
    bool line_drawn, hidden; /* guarded by the lock of stderr */

    StageTimes times[PROGRESS_MAX_STAGES];
    uint32_t stage_count, current;
} Progress;

/* Ends the stage before and starts one of `total` units (0 if unknown). `name` must outlive the
 * run; stages of one name add up. Call it outside parallel loops. */
void progress_stage(Progress *progress, const char *name, uint64_t total);

/* Safe on any thread; call it for each task, not for each item. */
void progress_advance(Progress *progress, uint64_t units);

void progress_add_parallel(Progress *progress, double wall, double longest_task);
/* For one thread at a time. */
void progress_add_in_order(Progress *progress, double cpu);

void progress_finish(Progress *progress);

/* Makes room for another line on standard error, whose lock the caller holds. */
void progress_erase(Progress *progress);

/* Draws no more, because results have begun to scroll by on the same terminal. */
void progress_hide(Progress *progress);

void progress_print_times(const Progress *progress, FILE *stream);

/* "42 s", "7 min", "3.5 h" or "12 days". */
typedef struct {
    char text[32];
} DurationText;
DurationText duration_text(double seconds);

#endif
