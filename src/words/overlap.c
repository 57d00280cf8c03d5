/* One join of all tables gives every pair. A word that few tables hold adds one to each pair of
 * them; a word that many hold becomes one bit in each, and 64 such are settled by one AND. */
#include "words/overlap.h"

#include "base/memory.h"
#include "words/table/join.h"

#define KERNEL_TEMPLATE "words/overlap_kernel.h"
#include "base/simd_each.h"

/* The pairs among h holders cost h^2 / 2 steps, and bits cost n^2 / 128 a word for n tables. */
#define CROWD_SHARE 10U
#define BITS_TO_SETTLE 512U

typedef struct {
    Job *job;
    Overlap *overlap;
    uint32_t limit;  /* of a batch */
    uint32_t crowd;  /* the holders from which a word goes by bits */
    uint64_t stride; /* the words of bits for each table */
} Pairing;

typedef struct {
    uint32_t holders, seen;
    uint32_t place; /* the word's bit, or where its holders are listed */
} Row;

typedef struct {
    uint64_t *bits_used, *shared, *bits;
    Row *rows;
    uint32_t *holders;
} Tally;

static uint64_t tally_bytes(const Pairing *pairing)
{
    const uint64_t count = pairing->overlap->count;
    return (1 + triangle_size(count) + count * pairing->stride) * sizeof(uint64_t) +
           pairing->limit * (sizeof(Row) + sizeof(uint32_t));
}

static Tally tally_in(const Pairing *pairing, void *scratch)
{
    const uint64_t count = pairing->overlap->count;
    Tally tally = {.bits_used = scratch};
    tally.shared = tally.bits_used + 1;
    tally.bits = tally.shared + triangle_size(count);
    tally.rows = (Row *)(tally.bits + count * pairing->stride);
    tally.holders = (uint32_t *)(tally.rows + pairing->limit);
    return tally;
}

static void place_rows(const Pairing *pairing, Tally tally, const JoinBatch *batch)
{
    memset(tally.rows, 0, batch->size * sizeof(Row));
    for (uint64_t table = 0; table < batch->column_count; table++) {
        const JoinColumn column = batch->columns[table];
        for (uint32_t i = 0; i < column.size; i++)
            tally.rows[column.rows[i]].holders++;
    }
    uint32_t bit = (uint32_t)*tally.bits_used, listed = 0;
    for (Row *row = tally.rows; row < tally.rows + batch->size; row++) {
        const bool is_crowded = row->holders >= pairing->crowd;
        row->place = is_crowded ? bit : listed;
        bit += is_crowded;
        listed += row->holders;
    }
    *tally.bits_used = bit;
}

static void tally_batch(void *context, const JoinBatch *batch)
{
    const Pairing *pairing = context;
    const Tally tally = tally_in(pairing, batch->scratch);
    const uint64_t count = batch->column_count;
    if (count == 2) {
        tally.shared[1] += batch->columns[0].size + batch->columns[1].size - batch->size;
        return;
    }
    place_rows(pairing, tally, batch);
    for (uint32_t table = 0; table < count; table++) {
        const JoinColumn column = batch->columns[table];
        uint64_t *shared = tally.shared + triangle_size(table);
        uint64_t *bits = tally.bits + table * pairing->stride;
        for (uint32_t i = 0; i < column.size; i++) {
            Row *row = &tally.rows[column.rows[i]];
            if (row->holders >= pairing->crowd) {
                bits[row->place / 64] |= (uint64_t)1 << row->place % 64;
                continue;
            }
            uint32_t *holders = tally.holders + row->place;
            for (uint32_t earlier = 0; earlier < row->seen; earlier++)
                shared[holders[earlier]]++;
            holders[row->seen++] = table;
        }
    }
    if (*tally.bits_used >= (batch->ends_task ? 1 : BITS_TO_SETTLE)) {
        SIMD_PICK(pairing->job->simd, add_common_bits)
        (tally.bits, pairing->stride, divide_up(*tally.bits_used, 64), count, tally.shared);
        memset(tally.bits, 0, count * pairing->stride * sizeof *tally.bits);
        *tally.bits_used = 0;
    }
}

static void add_tally(void *context, void *scratch)
{
    const Pairing *pairing = context;
    const uint64_t *shared = tally_in(pairing, scratch).shared;
    for (uint64_t i = 0; i < triangle_size(pairing->overlap->count); i++)
        pairing->overlap->shared[i] += shared[i];
}

bool overlap_of_tables(Job *job, const Table *tables, uint64_t count, Overlap *overlap)
{
    *overlap = (Overlap){count, memory_alloc(job, triangle_size(count), sizeof(uint64_t))};
    if (!overlap->shared)
        return false;
    for (uint64_t i = 0; i < count; i++)
        overlap->shared[triangle_size(i) + i] = tables[i].root.words;
    Pairing pairing = {.job = job,
                       .overlap = overlap,
                       .limit = join_batch_limit(count),
                       .crowd = (uint32_t)max_u64(2, count / CROWD_SHARE)};
    pairing.stride = divide_up(BITS_TO_SETTLE + pairing.limit / pairing.crowd, 64);
    const JoinRequest request = {.visit = tally_batch,
                                 .finish = add_tally,
                                 .context = &pairing,
                                 .scratch_bytes = tally_bytes(&pairing)};
    return count < 2 || tables_join(job, tables, count, &request);
}
