/* Words sampled from the tables' indexes cut the range of words into tasks. A task works in rounds:
 * each table gives up to a quota of its next words, as far as the least of the words left over. */
#include "words/table/join.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/sort.h"
#include "words/table/cursor.h"

#define ROUND_WORDS 8192U
#define LEAST_QUOTA 32U
#define TASK_OUTPUT (512 * KIB)
#define MOST_TASK_WORDS ((uint64_t)1 << 16)
/* A task starts with a seek in each table, which wastes about one block. */
#define TASK_WORDS_PER_TABLE 4096U
#define MOST_SAMPLES ((uint64_t)1 << 18)
#define SAMPLE_TASK 64U
#define MOST_TABLES ((uint64_t)1 << 24)

typedef struct {
    JoinColumn *columns;
    uint64_t *words, *items, *spare_items;
    uint32_t *rows;
    void *scratch;
} Workspace;

typedef struct {
    Job *job;
    const JoinRequest *request;
    const Table *tables;
    uint64_t table_count;
    uint32_t limbs, quota;
    Cursors cursors;
    uint8_t *workspaces;
    uint64_t workspace_bytes;
    struct {
        uint64_t columns, words, items, spare_items, rows, scratch;
    } offsets; /* within a workspace */

    uint64_t stride; /* between the ranks of a table's samples */
    uint64_t *samples, sample_count;
    uint64_t first_task;
} Join;

static uint32_t quota_for(uint64_t table_count)
{
    if (table_count <= 2)
        return JOIN_PAIR_BATCH / (uint32_t)max_u64(table_count, 1);
    return (uint32_t)clamp_u64(ROUND_WORDS / table_count, LEAST_QUOTA, JOIN_PAIR_BATCH);
}

uint32_t join_batch_limit(uint64_t table_count)
{
    return (uint32_t)(quota_for(table_count) * table_count);
}

static uint64_t carve(uint64_t *used, uint64_t bytes)
{
    const uint64_t start = *used;
    *used += round_up(bytes, CACHE_LINE);
    return start;
}

static void lay_out_workspace(Join *join)
{
    const uint64_t limit = join_batch_limit(join->table_count);
    const uint64_t item_bytes = join->table_count > 2 ? (join->limbs + 1) * sizeof(uint64_t) : 0;
    uint64_t *size = &join->workspace_bytes;
    join->offsets.columns = carve(size, join->table_count * sizeof(JoinColumn));
    join->offsets.words = carve(size, limit * join->limbs * sizeof(uint64_t));
    join->offsets.items = carve(size, limit * item_bytes);
    join->offsets.spare_items = carve(size, limit * item_bytes);
    join->offsets.rows = carve(size, limit * sizeof(uint32_t));
    join->offsets.scratch = carve(size, join->request->scratch_bytes);
}

static Workspace workspace_of(const Join *join, int thread)
{
    uint8_t *base = join->workspaces + (uint64_t)thread * join->workspace_bytes;
    return (Workspace){.columns = (void *)(base + join->offsets.columns),
                       .words = (void *)(base + join->offsets.words),
                       .items = (void *)(base + join->offsets.items),
                       .spare_items = (void *)(base + join->offsets.spare_items),
                       .rows = (void *)(base + join->offsets.rows),
                       .scratch = base + join->offsets.scratch};
}

/* Both sides' rows are written at every step, so that nothing branches on the data. */
ALWAYS_INLINE uint32_t merge_pair(const Workspace *space, Cursor *const *cursors, uint32_t limbs)
{
    const uint64_t a_size = space->columns[0].size, b_size = space->columns[1].size;
    const uint64_t *restrict a = cursors[0]->words, *restrict b = cursors[1]->words;
    uint32_t *restrict a_rows = space->rows, *restrict b_rows = space->rows + a_size;
    uint64_t *restrict words = space->words, i = 0, j = 0;
    uint32_t row = 0;
    for (; i < a_size && j < b_size; row++) {
        const uint64_t *x = a + i * limbs, *y = b + j * limbs;
        a_rows[i] = b_rows[j] = row;
        if (limbs == 1) {
            words[row] = min_u64(*x, *y);
            i += *x <= *y;
            j += *y <= *x;
        } else {
            const int order = word_compare(x, y, limbs);
            word_copy(words + row * limbs, order <= 0 ? x : y, limbs);
            i += order <= 0;
            j += order >= 0;
        }
    }
    for (; i < a_size; a_rows[i++] = row++)
        word_copy(words + row * limbs, a + i * limbs, limbs);
    for (; j < b_size; b_rows[j++] = row++)
        word_copy(words + row * limbs, b + j * limbs, limbs);
    return row;
}

/* An item is a word and its place in `rows`. */
ALWAYS_INLINE uint32_t merge_many(const Join *join, const Workspace *space, Cursor *const *cursors,
                                  uint32_t limbs)
{
    uint64_t *restrict item = space->items;
    uint64_t count = 0;
    for (uint64_t table = 0; table < join->table_count; table++) {
        const uint64_t *words = cursors[table]->words;
        for (uint32_t i = 0, size = space->columns[table].size; i < size; i++, item += limbs + 1) {
            word_copy(item, words + i * limbs, limbs);
            item[limbs] = count++;
        }
    }
    sort_items(space->items, count, (ItemShape){limbs + 1, 2 * join->tables->k}, space->spare_items,
               count);
    uint32_t row = 0;
    const uint64_t *sorted = space->items;
    for (uint64_t i = 0; i < count; i++, sorted += limbs + 1) {
        word_copy(space->words + row * limbs, sorted, limbs);
        space->rows[sorted[limbs]] = row;
        row += i + 1 == count || !word_equal(sorted, sorted + limbs + 1, limbs);
    }
    return row;
}

static void merge_columns(const Join *join, const Workspace *space, Cursor *const *cursors,
                          JoinBatch *batch)
{
    batch->words = space->words;
    if (join->table_count == 1) {
        batch->words = cursors[0]->words;
        batch->size = space->columns[0].size;
    } else if (join->table_count == 2) {
        WITH_CONSTANT_LIMBS(join->limbs, limbs, batch->size = merge_pair(space, cursors, limbs));
    } else {
        WITH_CONSTANT_LIMBS(join->limbs, limbs,
                            batch->size = merge_many(join, space, cursors, limbs));
    }
}

/* Fills in the columns of the next round. Returns whether it reaches `end`. */
static bool take_round(const Join *join, const Workspace *space, Cursor *const *cursors,
                       const uint64_t *end)
{
    const uint64_t *bound = end;
    for (uint64_t table = 0; table < join->table_count; table++) {
        Cursor *cursor = cursors[table];
        if (!cursor_fill(cursor, join->quota + 1) || cursor->size <= join->quota)
            continue;
        const uint64_t *left_over = cursor->words + join->quota * join->limbs;
        if (!bound || word_compare(left_over, bound, join->limbs) < 0)
            bound = left_over;
    }
    const uint32_t *rows = space->rows;
    for (uint64_t table = 0; table < join->table_count; table++) {
        const Cursor *cursor = cursors[table];
        uint32_t size = min_u32(cursor->size, join->quota);
        if (bound)
            size = (uint32_t)words_below(cursor->words, size, bound, join->limbs);
        space->columns[table] = (JoinColumn){rows, cursor->counts, size};
        rows += size;
    }
    return bound == end;
}

static void join_range(void *context, uint64_t index, int thread, Text *text)
{
    const Join *join = context;
    const uint64_t task = join->first_task + index;
    const uint64_t *start = task > 0 ? join->samples + (task - 1) * join->limbs : NULL;
    const uint64_t *end = task < join->sample_count ? join->samples + task * join->limbs : NULL;
    const Workspace space = workspace_of(join, thread);
    Cursor **cursors = cursors_of(&join->cursors, thread);
    for (uint64_t table = 0; table < join->table_count; table++)
        cursor_seek(cursors[table], start);
    for (uint32_t row = 0; join->table_count == 1 && row < join->quota; row++)
        space.rows[row] = row;
    JoinBatch batch = {.columns = space.columns,
                       .column_count = join->table_count,
                       .starts_task = true,
                       .thread = thread,
                       .text = text,
                       .scratch = space.scratch};
    for (; !batch.ends_task; batch.starts_task = false) {
        batch.ends_task = take_round(join, &space, cursors, end);
        if (!job_ok(join->job))
            return;
        merge_columns(join, &space, cursors, &batch);
        if (batch.size > 0)
            join->request->visit(join->request->context, &batch);
        for (uint64_t table = 0; table < join->table_count; table++)
            cursor_skip(cursors[table], space.columns[table].size);
    }
    progress_advance(&join->job->progress, 1);
}

static void join_range_silently(void *context, uint64_t task, int thread)
{
    join_range(context, task, thread, NULL);
}

/* The tables are sampled as if they lay end to end, which staggers the samples of equal ones. */
static void take_samples(void *context, uint64_t task, int thread)
{
    const Join *join = context;
    const uint64_t end = min_u64(join->sample_count, (task + 1) * SAMPLE_TASK);
    uint64_t table = 0, before = 0;
    for (uint64_t sample = task * SAMPLE_TASK; sample < end; sample++) {
        const uint64_t rank = (sample + 1) * join->stride;
        while (rank - before >= join->tables[table].root.words)
            before += join->tables[table++].root.words;
        if (!cursor_sample(cursors_of(&join->cursors, thread)[table], rank - before,
                           join->samples + sample * join->limbs))
            return;
    }
}

/* Every shard must cut alike, so the stride depends on neither threads nor memory. */
static void choose_stride(Join *join)
{
    uint64_t words = 0;
    for (uint64_t table = 0; table < join->table_count; table++)
        words += join->tables[table].root.words;
    const uint64_t by_output =
        min_u64(TASK_OUTPUT / max_u64(join->request->bytes_per_word, 1), MOST_TASK_WORDS);
    join->stride = max_u64(max_u64(by_output, join->table_count * TASK_WORDS_PER_TABLE),
                           words / (MOST_SAMPLES / join->limbs));
    /* A stride that shares a factor with the size of equal tables would sample them alike. */
    join->stride |= 1;
    join->sample_count = words > 0 ? (words - 1) / join->stride : 0;
}

static bool run_ranges(Join *join)
{
    Job *job = join->job;
    const JoinRequest *request = join->request;
    const int threads = join->cursors.threads;
    if (!job_run_tasks(job, threads, divide_up(join->sample_count, SAMPLE_TASK), take_samples,
                       join))
        return false;
    if (join->table_count > 1)
        sort_items(join->samples, join->sample_count, (ItemShape){join->limbs, 2 * join->tables->k},
                   NULL, 0);
    const Shard shard = request->sharded ? job->shard : (Shard){0, 1};
    join->first_task = share_start(join->sample_count + 1, shard.index, shard.count);
    const uint64_t tasks =
        share_start(join->sample_count + 1, shard.index + 1, shard.count) - join->first_task;
    progress_stage(&job->progress, join->table_count > 1 ? "joining" : "reading tables", tasks);
    if (!request->sink.write)
        return job_run_tasks(job, threads, tasks, join_range_silently, join);
    Ordered *ordered =
        ordered_create(job, request->sink, threads, 2 * join->stride * request->bytes_per_word);
    const bool ok = ordered && ordered_run(ordered, tasks, join_range, join);
    ordered_destroy(ordered);
    return ok;
}

bool tables_join(Job *job, const Table *tables, uint64_t table_count, const JoinRequest *request)
{
    if (table_count > MOST_TABLES)
        return job_fail(job, "too many inputs; combine some of them first");
    Join join = {.job = job,
                 .request = request,
                 .tables = tables,
                 .table_count = table_count,
                 .limbs = word_limbs(tables->k),
                 .quota = quota_for(table_count)};
    choose_stride(&join);
    lay_out_workspace(&join);
    const uint64_t extra = join.workspace_bytes + (request->sink.write ? ordered_min_memory(1) : 0);
    join.samples = memory_alloc(job, join.sample_count + 1, join.limbs * sizeof(uint64_t));
    if (join.samples &&
        cursors_make(job, &join.cursors, tables, table_count, join.quota + 1,
                     job_threads_for(job, join.sample_count + 1, 1), extra, request->reserve))
        join.workspaces = memory_alloc(job, (uint64_t)join.cursors.threads, join.workspace_bytes);
    const bool ok = join.workspaces && run_ranges(&join);
    for (int thread = 0; ok && request->finish && thread < join.cursors.threads; thread++)
        request->finish(request->context, workspace_of(&join, thread).scratch);
    memory_free(job, join.workspaces);
    memory_free(job, join.samples);
    cursors_free(job, &join.cursors);
    return ok;
}
