/* Kernel template of the seed scanner. It lists the 16 bases at each position, on both strands;
 * a shape's hash is then a sum of masked and multiplied entries. */
#include "engine/sixteens_kernel.h"

KERNEL_INLINE uint64_t KERNEL(in_range)(Vec32 hashes, KeyRange range)
{
    return vec_at_most32(hashes - (uint32_t)(range.low >> 32),
                         vec_splat(Vec32, (uint32_t)((range.high - range.low) >> 32)));
}

/* Hashes the 64 positions from `first`, and clears the bits of the items that are not kept. */
KERNEL_INLINE void KERNEL(hash_places)(const Seed *restrict seed, Listing *restrict listing,
                                       size_t first, KeyRange range, Strand strand, uint32_t chunks)
{
    const uint32_t *forward_runs = listing->runs + LEAD + first;
    const uint32_t *reverse_runs = listing->runs + LISTED + LEAD + seed->span - 16 + first;
    uint64_t kept[2] = {0, 0}, ties = 0;
#pragma GCC unroll 16
    for (uint32_t at = 0; at < 64; at += VEC_LANES32) {
        Vec32 forward = {0}, reverse = {0};
#pragma GCC unroll 2
        for (uint32_t i = 0; i < chunks; i++) {
            const uint32_t bases = seed->chunk_bases[i], factor = seed->chunk_factor[i];
            forward += (vec_load(Vec32, forward_runs + seed->chunk_at[i] + at) & bases) * factor;
            reverse += (vec_load(Vec32, reverse_runs - seed->chunk_at[i] + at) & bases) * factor;
        }
        if (strand == STRAND_CANONICAL) {
            /* The smaller of two hashes is more often small; another product spreads it again. */
            const Vec32 least = vec_min32(forward, reverse);
            ties |= vec_equal32(forward, reverse) << at;
            vec_store(listing->strands + first + at, (Vec32)(least == forward) + ITEM_REVERSE);
            forward = least * 0x2c1b3c6dU;
        }
        vec_store(listing->hashes + first + at, forward);
        kept[0] |= KERNEL(in_range)(forward, range) << at;
        if (strand == STRAND_BOTH) {
            vec_store(listing->hashes + EMIT_POSITIONS + first + at, reverse);
            kept[1] |= KERNEL(in_range)(reverse, range) << at;
        }
    }
    listing->kept[1][first / 64] = listing->kept[0][first / 64] & (kept[1] | (kept[0] & ties));
    listing->kept[0][first / 64] &= kept[0];
}

/* Packs the hashes, or else the offsets and flags, of the first or second items of 64 positions. */
KERNEL_INLINE size_t KERNEL(pack)(Listing *restrict listing, size_t count, uint32_t first,
                                  uint32_t second, Strand strand, bool as_places)
{
    const uint64_t kept = listing->kept[second][first / 64];
    const uint32_t flags = !second                 ? 0
                           : strand == STRAND_BOTH ? ITEM_REVERSE
                                                   : ITEM_REVERSE | ITEM_SILENT;
    const uint32_t *hashes =
        listing->hashes + (second && strand == STRAND_BOTH ? EMIT_POSITIONS : 0);
    Vec32 places = {0};
    for (uint32_t lane = 0; lane < VEC_LANES32; lane++)
        places[lane] = lane << ITEM_FLAG_BITS | flags;
    places += first << ITEM_FLAG_BITS;
#pragma GCC unroll 16
    for (uint32_t at = 0; at < 64; at += VEC_LANES32) {
        Vec32 values =
            as_places ? places + (at << ITEM_FLAG_BITS) : vec_load(Vec32, hashes + first + at);
        if (as_places && strand == STRAND_CANONICAL && !second)
            values |= vec_load(Vec32, listing->strands + first + at);
        (void)vec_compress32(listing->packed + count + count_ones(kept & low_bits(at)), values,
                             kept >> at & low_bits(VEC_LANES32));
    }
    return count + count_ones(kept);
}

/* A context of one limb is two of the listed runs. */
KERNEL_INLINE void KERNEL(put_items)(const Seed *seed, const Listing *restrict listing,
                                     size_t count, uint64_t first, uint64_t *restrict items,
                                     Strand strand, uint32_t stride)
{
    const uint64_t key = high_bits(seed->key_bits), last_limb = seed->last_limb;
    const uint32_t *runs = listing->runs + (stride == 2 ? LEAD - seed->margin : 0);
    const uint64_t to_reverse = LISTED + seed->width - 16;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        const uint64_t place = listing->packed[i], at = place >> ITEM_FLAG_BITS;
        const uint64_t reversed = -(place & ITEM_REVERSE);
        const uint64_t hash =
            listing->hashes[at + (strand == STRAND_BOTH ? reversed & EMIT_POSITIONS : 0)];
        items[stride * i] = (hash << 32 & key) | (first + place);
        if (stride == 2) {
            const uint32_t *front = runs + at + (reversed & to_reverse);
            items[2 * i + 1] =
                ((uint64_t)*front << 32 | front[16 - (int)(reversed & 32)]) & last_limb;
        }
    }
}

/* STRAND_CANONICAL is for a symmetric shape: one item, on the strand with the smaller hash. */
KERNEL_INLINE size_t KERNEL(emit_strand)(const Seed *seed, Listing *restrict listing, uint32_t size,
                                         uint64_t first, KeyRange range, uint64_t *restrict items,
                                         Strand strand, bool with_places)
{
    for (uint32_t at = 0; at < size; at += 64) {
        if (!listing->kept[0][at / 64])
            listing->kept[1][at / 64] = 0;
        else if (seed->chunk_count == 2)
            KERNEL(hash_places)(seed, listing, at, range, strand, 2);
        else
            KERNEL(hash_places)(seed, listing, at, range, strand, seed->chunk_count);
    }
    size_t count = 0;
    for (uint32_t at = 0; at < size; at += 64) {
        if (listing->kept[0][at / 64])
            count = KERNEL(pack)(listing, count, at, 0, strand, with_places);
        if (strand != STRAND_FORWARD && listing->kept[1][at / 64])
            count = KERNEL(pack)(listing, count, at, 1, strand, with_places);
    }
    if (!with_places) {
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            items[i] = (uint64_t)listing->packed[i] << 32;
    } else if (seed->item_limbs == 2) {
        KERNEL(put_items)(seed, listing, count, first, items, strand, 2);
    } else {
        KERNEL(put_items)(seed, listing, count, first, items, strand, 1);
    }
    return count;
}

KERNEL_INLINE size_t KERNEL(emit)(const Seed *seed, uint64_t begin, uint64_t end, KeyRange range,
                                  uint64_t *restrict items, bool with_places)
{
    const Genome *genome = &seed->search.genome;
    const uint32_t size = (uint32_t)(end - begin), reach = size + seed->width;
    const bool near_gap = bases_after(genome, begin - seed->margin, reach) < reach;
    Listing listing;
    uint64_t any = 0;
    for (uint32_t at = 0; at < size; at += 64)
        any |= listing.kept[0][at / 64] = near_gap || seed->search.searched || size - at < 64
                                              ? seed_places(seed, begin + at, end)
                                              : UINT64_MAX;
    if (!any)
        return 0;
    KERNEL(list_sixteens)
    (genome, begin - LEAD, LEAD + (size + 63) / 64 * 64 + seed->span + 16, listing.runs,
     listing.runs + LISTED);
    const uint64_t first = begin << ITEM_FLAG_BITS | (near_gap ? ITEM_NEAR_GAP : 0);
    if (seed->both_items)
        return KERNEL(emit_strand)(seed, &listing, size, first, range, items, STRAND_BOTH,
                                   with_places);
    if (seed->search.request->strand == STRAND_BOTH)
        return KERNEL(emit_strand)(seed, &listing, size, first, range, items, STRAND_CANONICAL,
                                   with_places);
    return KERNEL(emit_strand)(seed, &listing, size, first, range, items, STRAND_FORWARD,
                               with_places);
}

KERNEL_FUNCTION size_t KERNEL(emit_items)(const void *context, uint64_t begin, uint64_t end,
                                          KeyRange range, uint64_t *items)
{
    return KERNEL(emit)(context, begin, end, range, items, true);
}

KERNEL_FUNCTION size_t KERNEL(emit_keys)(const void *context, uint64_t begin, uint64_t end,
                                         KeyRange range, uint64_t *items)
{
    return KERNEL(emit)(context, begin, end, range, items, false);
}
