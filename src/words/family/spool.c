#include "words/family/spool.h"

#include "base/memory.h"
#include "engine/rows.h"
#include "words/table/combine.h"
#include "words/table/join.h"
#include "words/table/writer.h"

void spool_open(Spool *spool, Job *job, uint32_t k, Strand strand, uint64_t misses)
{
    *spool = (Spool){.k = k,
                     .strand = strand,
                     .misses = misses,
                     .stores = {store_make(job, 0), store_make(job, 0)}};
}

void spool_close(Spool *spool)
{
    memory_free(spool->stores->job, spool->tables);
    store_free(&spool->stores[0]);
    store_free(&spool->stores[1]);
}

bool spool_add(Spool *spool, const Genome *genome, uint64_t begin, uint64_t end)
{
    WordScan scan =
        scan_of(genome, spool->k, spool->strand == STRAND_BOTH ? STRAND_CANONICAL : STRAND_FORWARD);
    scan.begin = begin;
    scan.end = end;
    /* Each intersection goes to the other store, so that the disk holds three tables at most. */
    const uint64_t turn = spool->misses || spool->members == 0 ? 0 : (spool->members - 1) % 2;
    Store *store = &spool->stores[turn];
    spool->members++;
    if (!memory_grow(store->job, &spool->tables, &spool->capacity, spool->table_count + 1,
                     sizeof(Table)) ||
        !table_store(store, source_of_scan(&scan), &spool->tables[spool->table_count++]))
        return false;
    if (spool->misses || spool->table_count == 1)
        return true;
    const Combination both = {spool->tables, 2, SET_INTERSECT, COMBINE_MIN};
    spool->table_count = 1;
    const bool ok = table_store(&spool->stores[1 - turn], source_of_tables(&both), spool->tables);
    store_free(store);
    return ok;
}

typedef struct {
    const Spool *spool;
    _Atomic uint64_t rows;
} Printing;

static void print_batch(void *context, const JoinBatch *batch)
{
    Printing *printing = context;
    const Spool *spool = printing->spool;
    uint32_t *holders = memset(batch->scratch, 0, batch->size * sizeof *holders);
    for (const JoinColumn *column = batch->columns; column < batch->columns + batch->column_count;
         column++)
        for (uint32_t i = 0; i < column->size; i++)
            holders[column->rows[i]]++;
    uint64_t rows = 0;
    for (uint32_t row = 0; row < batch->size; row++) {
        const uint64_t misses = batch->column_count - holders[row];
        if (misses > spool->misses)
            continue;
        text_word(batch->text, batch->words + row * word_limbs(spool->k), spool->k, '\t');
        text_u64(batch->text, spool->k, '\t');
        text_u64(batch->text, spool->members - misses, '\n');
        rows++;
    }
    printing->rows += rows;
}

bool spool_print(const Spool *spool, Sink sink, uint64_t *rows)
{
    Printing printing = {spool, 0};
    const JoinRequest request = {.visit = print_batch,
                                 .context = &printing,
                                 .sink = sink,
                                 .bytes_per_word = spool->k + 8,
                                 .scratch_bytes =
                                     join_batch_limit(spool->table_count) * sizeof(uint32_t)};
    const bool ok = tables_join(spool->stores->job, spool->tables, spool->table_count, &request);
    *rows += printing.rows;
    return ok;
}
