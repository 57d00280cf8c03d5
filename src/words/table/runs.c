#include "words/table/runs.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/sort.h"
#include "words/table/combine.h"
#include "words/table/writer.h"

#define RUN_BYTES (64 * MIB)
#define LEAST_RUN_ITEMS 1024U
/* Runs grow until there are about this many, each of which costs memory when they are joined. */
#define FEW_RUNS 64U
#define TASK_ITEMS ((uint64_t)1 << 15)

typedef struct {
    const Runs *runs;
    const CountRequest *request;
} Delivery;

bool runs_open(Runs *runs, Job *job, uint32_t k, Strand strand, uint64_t most_words)
{
    *runs = (Runs){.job = job, .k = k, .strand = strand, .store = store_make(job, 0)};
    const uint64_t item_bytes = (word_limbs(k) + 1) * sizeof(uint64_t);
    const uint64_t wanted = max_u64(RUN_BYTES / item_bytes, most_words / FEW_RUNS);
    runs->capacity = max_u64(LEAST_RUN_ITEMS, min_u64(min_u64(wanted, most_words),
                                                      memory_available(job) / 4 / item_bytes));
    runs->items = memory_alloc(job, runs->capacity, item_bytes);
    return runs->items != NULL;
}

/* Moves `index` past the copies of the word before it. */
static uint64_t next_new_word(const Runs *runs, uint64_t index)
{
    const uint32_t limbs = word_limbs(runs->k);
    while (index > 0 && index < runs->count &&
           word_equal(runs->items + index * (limbs + 1), runs->items + (index - 1) * (limbs + 1),
                      limbs))
        index++;
    return min_u64(index, runs->count);
}

static void deliver_items(void *context, uint64_t task, int thread, Text *text)
{
    const Delivery *delivery = context;
    const Runs *runs = delivery->runs;
    const uint32_t limbs = word_limbs(runs->k);
    const uint64_t *item = runs->items + next_new_word(runs, task * TASK_ITEMS) * (limbs + 1);
    const uint64_t *end = runs->items + next_new_word(runs, (task + 1) * TASK_ITEMS) * (limbs + 1);
    uint64_t words[COUNT_BATCH], counts[COUNT_BATCH];
    CountBatch batch = {
        .words = words, .counts = counts, .starts_task = true, .thread = thread, .text = text};
    for (; !batch.ends_task; batch.starts_task = false) {
        for (batch.size = 0; item < end && batch.size < COUNT_BATCH / limbs;) {
            const uint64_t *word = item;
            uint64_t count = 0;
            for (; item < end && word_equal(item, word, limbs); item += limbs + 1)
                if (__builtin_add_overflow(count, item[limbs], &count))
                    job_set_error(runs->job, false, "a word's count needs more than 64 bits");
            word_copy(words + batch.size * limbs, word, limbs);
            counts[batch.size] = count;
            batch.size += count > 0;
        }
        batch.ends_task = item == end;
        delivery->request->visit(delivery->request->context, &batch);
    }
}

static bool visit_items(Job *job, const void *context, const CountRequest *request)
{
    Delivery delivery = {context, request};
    const Runs *runs = context;
    const ItemShape shape = {word_limbs(runs->k) + 1, 2 * runs->k};
    return sort_parallel(job, runs->items, runs->count, shape) &&
           ordered_write(job, request->sink, divide_up(runs->count, TASK_ITEMS),
                         TASK_ITEMS * request->bytes_per_word, deliver_items, &delivery);
}

static bool store_items(Runs *runs, Store *store, Table *table)
{
    const bool ok =
        table_store(store, (CountSource){visit_items, runs, runs->k, runs->strand}, table);
    runs->count = 0;
    return ok;
}

static bool end_run(Runs *runs)
{
    return memory_grow(runs->job, &runs->tables, &runs->table_capacity, runs->table_count + 1,
                       sizeof(Table)) &&
           store_items(runs, &runs->store, &runs->tables[runs->table_count++]);
}

bool runs_make_room(Runs *runs)
{
    return runs->count < runs->capacity || end_run(runs);
}

bool runs_finish(Runs *runs, Store *store, Table *table)
{
    if (runs->table_count == 0)
        return store_items(runs, store, table);
    if (!end_run(runs))
        return false;
    memory_free(runs->job, runs->items);
    runs->items = NULL;
    if (!tables_reduce(&runs->store, runs->tables, &runs->table_count))
        return false;
    const Combination all = {.tables = runs->tables, .table_count = runs->table_count};
    return table_store(store, source_of_tables(&all), table);
}

void runs_close(Runs *runs)
{
    memory_free(runs->job, runs->items);
    memory_free(runs->job, runs->tables);
    store_free(&runs->store);
}
