#include "words/table/combine.h"

#include "base/memory.h"
#include "engine/items.h"
#include "words/table/cursor.h"
#include "words/table/join.h"
#include "words/table/writer.h"

#define LEAST_JOINED 4U

typedef struct {
    Job *job;
    const Combination *combination;
    const CountRequest *request;
    uint32_t limbs, limit;
} Combiner;

static bool combine_column(CombineRule rule, JoinColumn column, uint64_t *restrict counts)
{
    const uint32_t *restrict rows = column.rows;
    bool overflowed = false;
    switch (rule) {
    case COMBINE_SUM:
        for (uint32_t i = 0; i < column.size; i++)
            overflowed |=
                __builtin_add_overflow(counts[rows[i]], column.counts[i], &counts[rows[i]]);
        break;
    case COMBINE_MIN: /* less one, a row that has no count yet is the largest value */
        for (uint32_t i = 0; i < column.size; i++)
            counts[rows[i]] = min_u64(counts[rows[i]] - 1, column.counts[i] - 1) + 1;
        break;
    case COMBINE_MAX:
        for (uint32_t i = 0; i < column.size; i++)
            counts[rows[i]] = max_u64(counts[rows[i]], column.counts[i]);
        break;
    case COMBINE_FIRST:
        for (uint32_t i = 0; i < column.size; i++)
            counts[rows[i]] = counts[rows[i]] ? counts[rows[i]] : column.counts[i];
        break;
    }
    return !overflowed;
}

/* Keeps the first table's words that exactly `wanted` other tables have. */
ALWAYS_INLINE uint32_t select_rows(const JoinBatch *batch, const uint32_t *others, uint64_t wanted,
                                   uint64_t *words, uint64_t *counts, uint32_t limbs)
{
    const JoinColumn first = batch->columns[0];
    uint32_t kept = 0;
    for (uint32_t i = 0; i < first.size; i++) {
        const uint32_t row = first.rows[i];
        word_copy(words + kept * limbs, batch->words + row * limbs, limbs);
        counts[kept] = counts[row];
        kept += others[row] == wanted;
    }
    return kept;
}

static void deliver(const Combiner *combiner, const JoinBatch *batch, const uint64_t *words,
                    const uint64_t *counts, uint32_t size)
{
    uint32_t done = 0;
    do {
        const uint32_t part = min_u32(size - done, COUNT_BATCH);
        const CountBatch piece = {.words = words + done * combiner->limbs,
                                  .counts = counts + done,
                                  .size = part,
                                  .starts_task = batch->starts_task && done == 0,
                                  .ends_task = batch->ends_task && done + part == size,
                                  .thread = batch->thread,
                                  .text = batch->text};
        combiner->request->visit(combiner->request->context, &piece);
        done += part;
    } while (done < size);
}

static void combine_batch(void *context, const JoinBatch *batch)
{
    const Combiner *combiner = context;
    const SetOperation operation = combiner->combination->operation;
    if (batch->column_count == 1) {
        deliver(combiner, batch, batch->words, batch->columns->counts, batch->size);
        return;
    }
    uint64_t *counts = batch->scratch, *words = counts + combiner->limit;
    join_spread(batch, 0, counts);
    for (uint64_t table = 1; operation != SET_SUBTRACT && table < batch->column_count; table++)
        if (!combine_column(combiner->combination->rule, batch->columns[table], counts))
            job_set_error(combiner->job, false, "a word's count needs more than 64 bits");
    if (operation == SET_UNION) {
        deliver(combiner, batch, batch->words, counts, batch->size);
        return;
    }
    uint32_t *others = (uint32_t *)(words + (uint64_t)combiner->limit * combiner->limbs);
    memset(others, 0, batch->size * sizeof *others);
    for (uint64_t table = 1; table < batch->column_count; table++) {
        const JoinColumn column = batch->columns[table];
        for (uint32_t i = 0; i < column.size; i++)
            others[column.rows[i]]++;
    }
    const uint64_t wanted = operation == SET_INTERSECT ? batch->column_count - 1 : 0;
    uint32_t kept = 0;
    WITH_CONSTANT_LIMBS(combiner->limbs, limbs,
                        kept = select_rows(batch, others, wanted, words, counts, limbs));
    deliver(combiner, batch, words, counts, kept);
}

static bool visit_tables(Job *job, const void *context, const CountRequest *request)
{
    const Combination *combination = context;
    Combiner combiner = {job, combination, request, word_limbs(combination->tables->k),
                         join_batch_limit(combination->table_count)};
    const uint64_t row_bytes = (combiner.limbs + 1) * sizeof(uint64_t) + sizeof(uint32_t);
    const JoinRequest join = {
        .visit = combine_batch,
        .context = &combiner,
        .sink = request->sink,
        .bytes_per_word = request->bytes_per_word,
        .scratch_bytes = combination->table_count > 1 ? combiner.limit * row_bytes : 0,
        .sharded = request->sharded,
        .reserve = request->reserve,
    };
    return tables_join(job, combination->tables, combination->table_count, &join);
}

CountSource source_of_tables(const Combination *combination)
{
    return (CountSource){visit_tables, combination, combination->tables->k,
                         combination->tables->strand};
}

bool tables_reduce(Store *store, Table *tables, uint64_t *count)
{
    while (*count > LEAST_JOINED) {
        uint64_t largest = 0;
        for (uint64_t i = 0; i < *count; i++)
            largest = max_u64(largest, cursor_bytes(&tables[i], JOIN_PAIR_BATCH));
        const uint64_t most = max_u64(memory_available(store->job) / 2 / largest, LEAST_JOINED);
        if (*count <= most)
            break;
        /* The oldest go first and their sum last, so that each is read about as seldom as can be.
         */
        const Combination oldest = {.tables = tables,
                                    .table_count = min_u64(most, *count - most + 1)};
        Table sum;
        if (!table_store(store, source_of_tables(&oldest), &sum))
            return false;
        *count -= oldest.table_count;
        memmove(tables, tables + oldest.table_count, *count * sizeof *tables);
        tables[(*count)++] = sum;
    }
    return true;
}
