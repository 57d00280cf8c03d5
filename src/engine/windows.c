#include "engine/windows.h"

#define TASK_POSITIONS ((uint64_t)1 << 21)

typedef struct {
    const Genome *genome;
    uint32_t k;
} Counting;

static uint64_t count_windows(const void *context, uint64_t begin, uint64_t end, int thread)
{
    (void)thread;
    const Counting *counting = context;
    uint64_t total = 0;
    for (uint64_t at = begin; at < end; at += 64) {
        const uint64_t starts = window_starts_before(counting->genome, at, end, counting->k);
        total += starts == UINT64_MAX ? 64 : count_ones(starts);
    }
    return total;
}

uint64_t windows_count(Job *job, const Genome *genome, uint64_t begin, uint64_t end, uint32_t k)
{
    return job_sum_ranges(job, begin, end, TASK_POSITIONS, count_windows, &(Counting){genome, k});
}

void windows_note_none(Job *job, uint32_t k)
{
    job_note(job,
             "no sequence has %u A, C, G or T bases in a row, so there are no words of that length",
             k);
}
