#include "motif/groups.h"

#include "base/memory.h"
#include "engine/sort.h"
#include "engine/windows.h"

#define PIECE_STARTS ((uint64_t)1 << 12)
#define TASK_PIECES 16U

/* Some window starts of one record. It is an item, which sorts by its first two limbs. */
typedef struct {
    uint64_t record_windows, begin, end;
    uint64_t first_window; /* until the pieces are in order, the number of its windows */
    uint64_t group;        /* and until then its record */
} Piece;

typedef struct {
    const Genome *genome;
    const MotifQuery *query;
    GroupedWindows *windows;
    Piece *pieces;
    uint64_t count;
} Builder;

static uint64_t count_windows(const Genome *genome, uint64_t begin, uint64_t end, uint32_t length)
{
    uint64_t count = 0;
    for (uint64_t position = begin; position < end; position += 64)
        count += count_ones(window_starts_before(genome, position, end, length));
    return count;
}

uint64_t record_window_count(const Genome *genome, uint64_t record, uint32_t length)
{
    return count_windows(genome, genome->record_starts[record], genome->record_starts[record + 1],
                         length);
}

static void cut_record(Builder *builder, uint64_t record)
{
    const uint64_t *starts = builder->genome->record_starts + record, first = builder->count;
    uint64_t total = 0;
    for (uint64_t begin = starts[0]; begin < starts[1]; begin += PIECE_STARTS) {
        const uint64_t end = min_u64(begin + PIECE_STARTS, starts[1]);
        const uint64_t count = count_windows(builder->genome, begin, end, builder->query->length);
        if (count)
            builder->pieces[builder->count++] = (Piece){0, begin, end, count, record};
        total += count;
    }
    for (uint64_t i = first; i < builder->count; i++)
        builder->pieces[i].record_windows = total;
}

static void number_pieces(const Builder *builder)
{
    GroupedWindows *windows = builder->windows;
    uint64_t record = NO_RECORD;
    for (Piece *piece = builder->pieces; piece < builder->pieces + builder->count; piece++) {
        const uint64_t count = piece->first_window * windows->strands;
        windows->group_count += piece->group != record;
        record = piece->group;
        piece->group = windows->group_count - 1;
        piece->first_window = windows->count;
        windows->count += count;
    }
}

static void fill_piece(const Builder *builder, const Piece *piece)
{
    const uint32_t length = builder->query->length;
    GroupedWindows *windows = builder->windows;
    PatternSlider slider = {0};
    uint64_t next = piece->first_window;
    /* A record's last piece ends with a gap, after which no whole window fits before the stop. */
    for (uint64_t position = piece->begin; position < piece->end + length - 1; position++) {
        if (!pattern_slide(&slider, builder->genome, position, length))
            continue;
        for (uint32_t strand = 0; strand < windows->strands; strand++, next++) {
            const Pattern window = strand ? pattern_reverse(slider.window, length) : slider.window;
            windows->high[next] = window.high;
            windows->low[next] = window.low;
            windows->groups[next] = builder->query->occurrences ? next : piece->group;
        }
    }
}

static uint64_t fill_pieces(const void *context, uint64_t begin, uint64_t end, int thread)
{
    (void)thread;
    const Builder *builder = context;
    for (uint64_t piece = begin; piece < end; piece++)
        fill_piece(builder, &builder->pieces[piece]);
    return 0;
}

bool groups_build(Job *job, const Genome *genome, const MotifQuery *query, GroupedWindows *windows)
{
    *windows = (GroupedWindows){.strands = query->both_strands ? 2 : 1};
    const uint64_t most = genome->record_count + genome->length / PIECE_STARTS;
    Builder builder = {genome, query, windows, memory_alloc(job, most, sizeof(Piece)), 0};
    if (!builder.pieces)
        return false;
    for (uint64_t record = 0; record < genome->record_count; record++)
        cut_record(&builder, record);
    const ItemShape shape = {sizeof(Piece) / sizeof(uint64_t), 128};
    (void)sort_parallel(job, (uint64_t *)(void *)builder.pieces, builder.count, shape);
    number_pieces(&builder);

    const uint64_t padded = windows->count + LIST_PADDING;
    windows->high = memory_alloc(job, padded, 3 * sizeof(uint64_t));
    if (windows->high) {
        windows->low = windows->high + padded;
        windows->groups = windows->low + padded;
        (void)job_sum_ranges(job, 0, builder.count, TASK_PIECES, fill_pieces, &builder);
    }
    if (query->occurrences)
        windows->group_count = windows->count;
    memory_free(job, builder.pieces);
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
