/* The loops of words/census_dense.c. */

/* Leaves ends[piece] at the end of each piece's entries. */
KERNEL_INLINE void KERNEL(deal_entries)(const Condenser *condenser, uint32_t *restrict ends)
{
    const uint64_t *items = condenser->bucket->items, count = condenser->bucket->count;
    const uint64_t first = condenser->first_piece,
                   tag_mask = low_bits(condenser->suffixes->full.payload_bits);
    const uint64_t full_tag = condenser->suffixes->full.tag;
    const uint32_t shift = condenser->shift;
    uint32_t *restrict entries = condenser->entries;
#pragma GCC unroll 4
    for (uint64_t i = 0; i < count; i++) {
        __builtin_prefetch(items + i + 128);
        ends[(items[i] >> shift) - first]++;
    }
    for (uint32_t piece = 0, sum = 0; piece < condenser->pieces; piece++) {
        sum += ends[piece];
        ends[piece] = sum - ends[piece];
    }
#pragma GCC unroll 2
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t place = limb_reverse(~items[i] << (64 - shift)) & low_bits(PLACE_BITS);
        uint32_t *entry = entries + ends[(items[i] >> shift) - first]++;
        *entry = (uint32_t)(place | (full_tag - (items[i] & tag_mask)) << PLACE_BITS);
        __builtin_prefetch(entry + CACHE_LINE / sizeof *entry, 1);
    }
}

/* Sums four quarters into the first and clears the others. Returns the set bits that they had: the
 * first bits in the low half, and the second in the high half. */
KERNEL_INLINE uint64_t KERNEL(fold)(uint32_t *cells, uint32_t quarter)
{
    Vec32 present = {0}, repeated = {0};
    uint32_t i = 0;
    for (; i + VEC_LANES32 <= quarter; i += VEC_LANES32) {
        Vec32 sum = {0};
        Vec8 bits = {0};
#pragma GCC unroll 4
        for (uint32_t base = 0; base < 4; base++) {
            const Vec32 part = vec_load(Vec32, cells + base * quarter + i);
            vec_store(cells + base * quarter + i, (Vec32){0});
            bits += vec_popcount8((Vec8)part);
            sum = ADD_CELLS(sum, part);
        }
        vec_store(cells + i, sum);
        const Vec32 halves = (Vec32)(((Vec16)bits & 0xff) + ((Vec16)bits >> 8));
        present += halves & 0xffff;
        repeated += halves >> 16;
    }
    uint64_t bits = 0;
    for (uint32_t lane = 0; lane < VEC_LANES32; lane++)
        bits += present[lane] + ((uint64_t)repeated[lane] << 32);
    for (; i < quarter; i++) {
        uint32_t sum = 0;
        for (uint32_t base = 0; base < 4; base++) {
            const uint32_t part = cells[base * quarter + i];
            cells[base * quarter + i] = 0;
            bits += count_ones(part & 0xffff) + ((uint64_t)count_ones(part >> 16) << 32);
            sum = ADD_CELLS(sum, part);
        }
        cells[i] = sum;
    }
    return bits;
}

/* Each length adds the entries that have just that many bases, and keeps the others for later. */
KERNEL_INLINE void KERNEL(condense_piece)(const Condenser *condenser, uint64_t piece,
                                          uint32_t *restrict entries, uint32_t count)
{
    const uint32_t low = condenser->suffixes->low, high = condenser->suffixes->high;
    uint32_t *restrict cells = condenser->cells;
    uint32_t waiting = count;
    for (uint32_t lacking = 0; lacking < FOLDS; lacking++) {
        const uint32_t *end = entries + waiting;
        waiting = 0;
        for (const uint32_t *entry = entries; entry < end; entry++) {
            if (__builtin_expect(*entry >> PLACE_BITS == lacking, 1))
                add_place(cells, *entry);
            else
                entries[waiting++] = *entry;
        }
        const uint64_t bits = KERNEL(fold)(cells, CELLS / 4 >> 2 * lacking),
                       present = (uint32_t)bits;
        if (high - lacking >= low)
            census_add(&condenser->rows[high - lacking - low],
                       (CensusRow){present, present - (bits >> 32), count - waiting});
    }
    put_remains(condenser, piece, entries, waiting, count - waiting);
    *cells = 0;
}

KERNEL_FUNCTION void KERNEL(condense)(const Condenser *condenser)
{
    uint32_t ends[MOST_PIECES] = {0};
    KERNEL(deal_entries)(condenser, ends);
    condenser->bucket->count = 0;
    for (uint32_t piece = 0, start = 0; piece < condenser->pieces; start = ends[piece++])
        if (ends[piece] > start)
            KERNEL(condense_piece)
    (condenser, piece, condenser->entries + start, ends[piece] - start);
}
