/* The loops of engine/hashing.c: a template so that each tier has its shifts. */

/* Keeps the items that share a slot of a hash table with another; the rest occur once. A slot is
 * a bit in a word's low half, that it was hit, and the same in its high half, that it was again. */
KERNEL_INLINE uint64_t KERNEL(keep_crowded)(uint64_t *items, uint64_t count,
                                            uint32_t *restrict slots, uint32_t shift,
                                            uint32_t limbs)
{
    const uint64_t *end = items + count * limbs;
    uint64_t *kept = items;
#pragma GCC unroll 4
    for (const uint64_t *item = items; item < end; item += limbs) {
        const uint64_t slot = slot_of(item, FILTER_SALT, shift, limbs);
        const uint32_t bit = 1U << slot % SLOTS_PER_WORD, word = slots[slot / SLOTS_PER_WORD];
        __builtin_prefetch(item + 64);
        slots[slot / SLOTS_PER_WORD] = word | bit | (word & bit) << SLOTS_PER_WORD;
    }
#pragma GCC unroll 4
    for (const uint64_t *item = items; item < end; item += limbs) {
        const uint64_t slot = slot_of(item, FILTER_SALT, shift, limbs);
        word_copy(kept, item, limbs);
        kept +=
            (slots[slot / SLOTS_PER_WORD] >> SLOTS_PER_WORD >> slot % SLOTS_PER_WORD & 1) * limbs;
    }
    return (uint64_t)(kept - items) / limbs;
}

/* `slots` is a zeroed table of 2^bits slots. Returns how many items are left. */
KERNEL_FUNCTION uint64_t KERNEL(drop_loners)(const Bucket *bucket, uint32_t item_limbs,
                                             uint32_t *slots, uint32_t bits)
{
    WITH_CONSTANT_LIMBS(
        item_limbs, limbs,
        return KERNEL(keep_crowded)(bucket->items, bucket->count, slots, 64 - bits, limbs));
}

/* The last item of each slot owns it. The items of a slot that differ from it are left over. */
KERNEL_INLINE void KERNEL(find_owners)(const uint64_t *items, uint32_t count,
                                       uint32_t *restrict owners, uint32_t shift,
                                       uint32_t *restrict tallies, uint32_t limbs)
{
#pragma GCC unroll 4
    for (uint32_t i = 0; i < count; i++)
        owners[slot_of(items + i * limbs, OWNER_SALT, shift, limbs)] = i;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t owner = owners[slot_of(items + i * limbs, OWNER_SALT, shift, limbs)];
        const uint32_t is_copy = word_equal(items + i * limbs, items + owner * limbs, limbs);
        tallies[i ^ ((i ^ owner) & -is_copy)] += LEFT_OVER + is_copy * (COPY - LEFT_OVER);
    }
}

KERNEL_FUNCTION void KERNEL(tally_copies)(const Bucket *bucket, uint32_t item_limbs,
                                          uint32_t *owners, uint32_t bits, uint32_t *tallies)
{
    WITH_CONSTANT_LIMBS(item_limbs, limbs,
                        KERNEL(find_owners)(bucket->items, (uint32_t)bucket->count, owners,
                                            64 - bits, tallies, limbs));
}
