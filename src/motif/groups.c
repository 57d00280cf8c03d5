#include "motif/groups.h"

#include "base/memory.h"
#include "engine/sort.h"
#include "engine/windows.h"

#define RECORDS_PER_TASK 16
#define BASES_PER_THREAD 65536

/* An item, which sorts by its first two limbs. */
typedef struct {
    uint64_t count, record, first_window;
} Placement;

typedef struct {
    const Genome *genome;
    const MotifQuery *query;
    GroupedWindows *windows;
    Placement *placements;
} Builder;

uint64_t record_window_count(const Genome *genome, uint64_t record, uint32_t length)
{
    const uint64_t end = genome->record_starts[record + 1];
    uint64_t count = 0;
    for (uint64_t position = genome->record_starts[record]; position < end; position += 64)
        count += count_ones(window_starts_before(genome, position, end, length));
    return count;
}

static void fill_record(const Builder *builder, const Placement *placement, uint64_t group)
{
    const uint64_t *starts = builder->genome->record_starts + placement->record;
    const uint32_t length = builder->query->length;
    GroupedWindows *windows = builder->windows;
    PatternSlider slider = {0};
    uint64_t next = placement->first_window;
    for (uint64_t position = starts[0]; position < starts[1]; position++) {
        if (!pattern_slide(&slider, builder->genome, position, length))
            continue;
        for (uint32_t strand = 0; strand < windows->strands; strand++, next++) {
            const Pattern window = strand ? pattern_reverse(slider.window, length) : slider.window;
            windows->high[next] = window.high;
            windows->low[next] = window.low;
            windows->groups[next] = builder->query->occurrences ? next : group;
        }
    }
}

static void fill_task(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Builder *builder = context;
    const uint64_t end = min_u64((task + 1) * RECORDS_PER_TASK, builder->windows->group_count);
    for (uint64_t group = task * RECORDS_PER_TASK; group < end; group++)
        fill_record(builder, &builder->placements[group], group);
}

bool groups_build(Job *job, const Genome *genome, const MotifQuery *query, GroupedWindows *windows)
{
    *windows = (GroupedWindows){.strands = query->both_strands ? 2 : 1};
    Placement *placements = memory_alloc(job, genome->record_count, sizeof *placements);
    if (!placements)
        return false;
    for (uint64_t record = 0; record < genome->record_count; record++) {
        const uint64_t count = record_window_count(genome, record, query->length);
        if (count)
            placements[windows->group_count++] = (Placement){count, record, 0};
    }
    (void)sort_parallel(job, (uint64_t *)(void *)placements, windows->group_count,
                        (ItemShape){3, 128});
    for (uint64_t group = 0; group < windows->group_count; group++) {
        placements[group].first_window = windows->count;
        windows->count += placements[group].count * windows->strands;
    }
    const uint64_t padded = windows->count + LIST_PADDING;
    windows->high = memory_alloc(job, padded, 3 * sizeof(uint64_t));
    if (windows->high) {
        windows->low = windows->high + padded;
        windows->groups = windows->low + padded;
        Builder builder = {genome, query, windows, placements};
        job_run_tasks(job, job_threads_for(job, genome->length, BASES_PER_THREAD),
                      divide_up(windows->group_count, RECORDS_PER_TASK), fill_task, &builder);
    }
    if (query->occurrences)
        windows->group_count = windows->count;
    memory_free(job, placements);
    return job_ok(job);
}

void groups_free(Job *job, GroupedWindows *windows)
{
    memory_free(job, windows->high);
    *windows = (GroupedWindows){0};
}

void groups_keep(GroupedWindows *windows, const uint8_t *flags)
{
    uint64_t kept = 0, last_group = UINT64_MAX;
    windows->group_count = 0;
    for (uint64_t i = 0; i < windows->count; i++) {
        if (!flags[i / windows->strands])
            continue;
        windows->group_count += windows->groups[i] != last_group;
        last_group = windows->groups[i];
        windows->high[kept] = windows->high[i];
        windows->low[kept] = windows->low[i];
        windows->groups[kept++] = windows->group_count - 1;
    }
    windows->count = kept;
}

uint64_t groups_start(const GroupedWindows *windows, uint64_t group)
{
    return words_below(windows->groups, windows->count, &group, 1);
}
