/* A piece is the items that differ only in their last PIECE_BASES bases. It has two bits for each
 * possible word: that it occurs, and that it occurs again. A word's place is its bases read
 * backwards, so the table of the words one base shorter is the sum of this one's four quarters. */
#include "words/census_dense.h"

#define PIECE_BASES 10U /* so that the table fits the L2 cache */
#define PLACE_BITS (2 * PIECE_BASES)
#define MOST_PIECES 1024U
/* A cell holds 16 places, with the first bits in its low half. Folding stops at one cell. */
#define CELL_BASES 2U
#define CELL_PLACES 16U
#define FOLDS (PIECE_BASES - CELL_BASES)
#define CELLS (1U << 2 * FOLDS)
/* With more possible words than this for each item, folding costs more than sorting. */
#define SPARSEST 640U

_Static_assert(CELLS * sizeof(uint32_t) == CONDENSING_BYTES, "the table holds one piece");

/* The sum of two cells, or of two vectors of them. */
#define ADD_CELLS(a, b) ((a) | (b) | ((a) & (b)) << CELL_PLACES)

typedef struct {
    const Suffixes *suffixes;
    Bucket *bucket;
    CensusRow *rows;
    uint32_t shift; /* leaves the bases that a piece shares */
    uint64_t first_piece, pieces;
    uint32_t *cells;
    /* By piece. An entry is an item's place, and above it the bases that the item lacks. */
    uint32_t *entries;
} Condenser;

ALWAYS_INLINE void add_place(uint32_t *cells, uint32_t entry)
{
    uint32_t *cell = &cells[entry / CELL_PLACES % CELLS];
    *cell = ADD_CELLS(*cell, 1U << entry % CELL_PLACES);
}

static void put_item(const Condenser *condenser, uint64_t piece, uint32_t place, uint32_t length)
{
    const uint64_t bases = limb_reverse(~(uint64_t)place) >> (64 - condenser->shift);
    condenser->bucket->items[condenser->bucket->count++] =
        (condenser->first_piece + piece) << condenser->shift | bases |
        (length - condenser->suffixes->low);
}

/* What is left of a piece, as items: one or two for each word of the last cell, which stand for the
 * `total` items that reached it, and the entries that were too short to. */
static void put_remains(const Condenser *condenser, uint64_t piece, const uint32_t *entries,
                        uint32_t count, uint64_t total)
{
    const uint32_t low = condenser->suffixes->low, high = condenser->suffixes->high;
    if (high < low + FOLDS)
        return;
    for (uint32_t bits = *condenser->cells; bits; bits &= bits - 1, total--)
        put_item(condenser, piece, trailing_zeros(bits) % CELL_PLACES, high - FOLDS);
    for (uint32_t k = low; k <= high - FOLDS; k++)
        condenser->rows[k - low].total += total;
    for (uint32_t i = 0; i < count; i++)
        put_item(condenser, piece, entries[i] % (CELLS * CELL_PLACES),
                 high - (entries[i] >> PLACE_BITS));
}

#define KERNEL_TEMPLATE "words/census_dense_kernel.h"
#include "base/simd_each.h"

void census_condense(const Condensing *condensing, Bucket *bucket, int thread, CensusRow *rows)
{
    const Suffixes *suffixes = condensing->suffixes;
    const Partition *partition = condensing->partition;
    if (suffixes->full_source.limbs > 1 || suffixes->high <= PIECE_BASES)
        return;
    Condenser condenser = {suffixes, bucket, rows,
                           .shift = 64 - 2 * (suffixes->high - PIECE_BASES)};
    condenser.first_piece = bucket->keys.low >> condenser.shift;
    condenser.pieces = (bucket->keys.high >> condenser.shift) - condenser.first_piece + 1;
    if (condenser.pieces > MOST_PIECES ||
        condenser.pieces << PLACE_BITS > SPARSEST * bucket->count || bucket->count > UINT32_MAX ||
        bucket->count > 2 * partition->scratch_items)
        return;
    condenser.cells = (void *)(condensing->tables + (uint64_t)thread * CONDENSING_BYTES);
    condenser.entries = (void *)partition_scratch(partition, thread);
    SIMD_PICK(partition->job->simd, condense)(&condenser);
}
