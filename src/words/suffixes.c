#include "words/suffixes.h"

#include "engine/windows.h"

#define FILTER_RADIUS 5U

/* Writes the item of `length` bases at `position`, and keeps it if it is in range. */
static size_t put_item(const Suffixes *suffixes, uint64_t position, uint32_t length, bool reversed,
                       KeyRange range, uint64_t *item)
{
    const uint32_t limbs = suffixes->full_source.limbs;
    memset(item, 0, limbs * sizeof *item);
    if (reversed)
        word_reverse_at(suffixes->full.genome, position, length, item);
    else
        word_at(suffixes->full.genome, position, length, item);
    item[limbs - 1] |= length - suffixes->low;
    return key_in_range(item[0], range);
}

static size_t emit_suffixes(const void *context, uint64_t begin, uint64_t end, KeyRange range,
                            uint64_t *items)
{
    const Suffixes *suffixes = context;
    const Genome *genome = suffixes->full.genome;
    const uint32_t low = suffixes->low, high = suffixes->high, limbs = suffixes->full_source.limbs;
    size_t count = suffixes->full_source.emit(&suffixes->full, begin, end, range, items);
    const uint64_t reach = end - begin + 2 * high;
    if (bases_after(genome, begin - high, reach) == reach)
        return count;
    for (uint64_t at = begin; at < end; at += 64) {
        /* Where a gap cuts an item short, on either strand, a window of `low` bases is left and
         * none of `high` shares its start (on the reverse strand, its end). */
        uint64_t cut =
            window_starts_before(genome, at, end, low) & ~window_starts(genome, at, high);
        for (; cut; cut &= cut - 1) {
            const uint64_t position = at + trailing_zeros(cut);
            const uint32_t length = (uint32_t)bases_after(genome, position, high);
            count += put_item(suffixes, position, length, false, range, items + count * limbs);
        }
        if (suffixes->full.strand != STRAND_BOTH)
            continue;
        cut = window_starts_before(genome, at, end, low) &
              ~window_starts(genome, at + low - high, high);
        for (; cut; cut &= cut - 1) {
            const uint64_t stop = at + trailing_zeros(cut) + low;
            const uint32_t length = (uint32_t)bases_before(genome, stop, high);
            count += put_item(suffixes, stop - length, length, true, range, items + count * limbs);
        }
    }
    return count;
}

ItemSource suffixes_source(Suffixes *suffixes, const Genome *genome, uint32_t low, uint32_t high,
                           Strand strand, SimdTier tier)
{
    *suffixes = (Suffixes){.low = low, .high = high, .full = scan_of(genome, high, strand)};
    suffixes->full.payload_bits = bit_length(high - low);
    suffixes->full.tag = high - low;
    ItemSource source = suffixes->full_source = scan_source(&suffixes->full, tier);
    source.emit = emit_suffixes;
    source.emit_keys = NULL;
    source.context = suffixes;
    source.prefix_bits = min_u32(2 * low, 64);
    /* A start can have a full reverse item, and also be where a short one's last window starts. */
    source.items_per_position += strand == STRAND_BOTH;
    return source;
}

static uint32_t palindrome_radius(const Genome *genome, uint64_t centre, uint32_t limit)
{
    limit = (uint32_t)bases_before(genome, centre, bases_after(genome, centre, limit));
    for (uint32_t radius = 0; radius < limit; radius += 32) {
        const uint64_t difference = genome_bases_at(genome, centre + radius) ^
                                    limb_reverse(genome_bases_at(genome, centre - radius - 32));
        if (difference)
            return min_u32(limit, radius + leading_zeros(difference) / 2);
    }
    return limit;
}

static size_t emit_halves(const void *context, uint64_t begin, uint64_t end, KeyRange range,
                          uint64_t *items)
{
    const Suffixes *suffixes = context;
    const Genome *genome = suffixes->full.genome;
    size_t count = 0;
    for (uint64_t at = begin; at < end; at += 32) {
        /* Complementary bases differ in both bits. Test the innermost pairs of 32 centres at once.
         */
        uint64_t pairs = high_bits(2 * (uint32_t)min_u64(end - at, 32));
        for (uint32_t i = 0; i < min_u32(suffixes->low, FILTER_RADIUS); i++)
            pairs &= genome_bases_at(genome, at + i) ^ genome_bases_at(genome, at - i - 1);
        for (pairs &= pairs >> 1 & BASE_LOW_BITS; pairs; pairs &= pairs - 1) {
            const uint64_t centre = at + 31 - trailing_zeros(pairs) / 2;
            const uint32_t radius = palindrome_radius(genome, centre, suffixes->high);
            if (radius >= suffixes->low)
                count += put_item(suffixes, centre, radius, false, range,
                                  items + count * suffixes->full_source.limbs);
        }
    }
    return count;
}

ItemSource palindrome_halves_source(Suffixes *suffixes, const Genome *genome, uint32_t low,
                                    uint32_t high)
{
    ItemSource source = suffixes_source(suffixes, genome, low, high, STRAND_FORWARD, SIMD_PORTABLE);
    source.emit = emit_halves;
    return source;
}
