/* The items of a seed, as a source for the engine. */
#include "engine/windows.h"
#include "near/context.h"

/* Runs of 16 bases are listed from this far before the first position. */
#define LEAD 32U
#define LISTED (LEAD + EMIT_POSITIONS + MAX_K + 64)

typedef struct {
    _Alignas(CACHE_LINE) uint32_t runs[2 * LISTED]; /* forward, then reverse */
    uint32_t hashes[2 * EMIT_POSITIONS];            /* likewise */
    uint32_t strands[EMIT_POSITIONS];               /* of a symmetric shape's items */
    uint32_t packed[2 * EMIT_POSITIONS + 16];
    uint64_t kept[2][EMIT_POSITIONS / 64]; /* the positions' first and second items */
} Listing;

/* Bit i: the shape fits at position + i, inside a window that is searched. */
ALWAYS_INLINE uint64_t seed_places(const Seed *seed, uint64_t position, uint64_t end)
{
    const Search *search = &seed->search;
    const uint64_t places = window_starts_before(&search->genome, position, end, seed->span);
    if (!search->searched || !places)
        return places;
    uint64_t inside = 0;
    for (uint32_t view = 0; view < seed->view_count; view++) {
        const uint32_t offset = seed->margin - seed->views[view].start;
        inside |= bits_from(search->searched, position - offset);
        if (seed->both_items)
            inside |= bits_from(search->searched, position + offset + seed->span - seed->k);
    }
    return places & inside;
}

#define KERNEL_TEMPLATE "near/spaced_scan_kernel.h"
#include "base/simd_each.h"

_Static_assert(LISTED <= MOST_SIXTEENS, "a block is listed at once");

ItemSource seed_source(const Seed *seed, SimdTier tier)
{
    return (ItemSource){.emit = SIMD_PICK(tier, emit_items),
                        .emit_keys = SIMD_PICK(tier, emit_keys),
                        .context = seed,
                        .end = seed->search.genome.length,
                        .limbs = seed->item_limbs,
                        .items_per_position = seed->search.request->strand == STRAND_BOTH ? 2 : 1,
                        .prefix_bits = 16};
}
