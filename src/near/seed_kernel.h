/* Kernel template of the pattern scan: with seeds, and without. */
#include "engine/sixteens_kernel.h"

/* Keeps the offsets in the tile, and the buckets, of the positions that pass a table's filter. */
KERNEL_INLINE uint32_t KERNEL(sift)(const Scan *scan, const SeedTable *shared, uint64_t position,
                                    uint32_t count, const uint32_t *sixteens, uint32_t *offsets,
                                    uint32_t *buckets)
{
    const SeedTable table = *shared;
    uint32_t hashes[TILE], words[TILE], kept = 0;
    for (uint32_t i = 0; i < count; i += VEC_LANES32) {
        const Vec32 hash =
            SEED_HASH(table, vec_load(Vec32, sixteens + i), vec_load(Vec32, sixteens + i + 16));
        vec_store(hashes + i, hash);
        vec_store(words + i, hash >> (table.filter_shift + 5));
    }
    for (uint32_t *word = words; word < words + count; word += 16)
#pragma GCC unroll 16
        for (uint32_t i = 0; i < 16; i++)
            word[i] = table.filter[word[i]];
    for (uint32_t first = 0; first < count; first += 64) {
        uint64_t passed = 0;
#pragma GCC unroll 16
        for (uint32_t i = 0; i < 64; i += VEC_LANES32) {
            const Vec32 bits = vec_load(Vec32, hashes + first + i) >> table.filter_shift & 31;
            const Vec32 flags = vec_load(Vec32, words + first + i) >> bits & 1;
            passed |= vec_equal32(flags, vec_splat(Vec32, 1U)) << i;
        }
        for (passed &= ~genome_gaps_at(&scan->genome, position + first); passed;
             passed &= passed - 1) {
            offsets[kept] = first + trailing_zeros(passed);
            buckets[kept] = hashes[offsets[kept]] >> table.bucket_shift;
            __builtin_prefetch(&table.buckets[buckets[kept++]]);
        }
    }
    return kept;
}

KERNEL_INLINE void KERNEL(try_bucket)(const Scan *scan, const SeedTable *table, uint32_t bucket,
                                      uint64_t position)
{
    const uint64_t after = genome_bases_at(&scan->genome, position);
    const uint64_t before = genome_bases_at(&scan->genome, position - 32) << 1;
    const Seed *end = scan->index.seeds + table->buckets[bucket + 1];
    for (const Seed *seed = scan->index.seeds + table->buckets[bucket]; seed < end; seed++) {
        const uint32_t shift = 2U * seed->lead;
        const uint64_t differing =
            differing_bases(after >> shift | before << (63 - shift), seed->context) >> seed->spare;
        if (count_ones(differing) <= seed->limit)
            verify(scan, table, seed, position, differing << seed->spare);
    }
}

KERNEL_FUNCTION void KERNEL(scan_seeded)(const Scan *scan)
{
    const SeedIndex *index = &scan->index;
    const uint64_t end = min_u64(scan->end + index->max_offset, scan->genome.length);
    uint32_t sixteens[TILE + 16], offsets[TILE], buckets[TILE];
    for (uint64_t at = scan->begin; at < end && !scan->hits->overflowed; at += TILE) {
        const uint32_t count = (uint32_t)min_u64(round_up(end - at, 64), TILE);
        KERNEL(list_sixteens)(&scan->genome, at, count + 16, sixteens, NULL);
        for (uint64_t i = 0; i < index->table_count; i++) {
            const SeedTable *table = &index->tables[i];
            const uint32_t kept = KERNEL(sift)(scan, table, at, count, sixteens, offsets, buckets);
            for (uint32_t j = 0; j < kept + PREFETCH_BUCKETS && !scan->hits->overflowed; j++) {
                const uint32_t due = j - PREFETCH_BUCKETS;
                if (j < kept)
                    prefetch_bucket(index->seeds, table->buckets + buckets[j]);
                if (due < kept)
                    KERNEL(try_bucket)(scan, table, buckets[due], at + offsets[due]);
            }
        }
    }
}

KERNEL_INLINE void KERNEL(make_planes)(const Genome *genome, Planes *planes)
{
    for (uint64_t word = 0; word < planes->words + MAX_K / 64 + 1; word++) {
        const uint64_t first = genome_bases_at(genome, planes->position + 64 * word);
        const uint64_t second = genome_bases_at(genome, planes->position + 64 * word + 32);
        const uint64_t high = pack_places(first >> 1) << 32 | pack_places(second >> 1);
        const uint64_t low = pack_places(first) << 32 | pack_places(second);
        const uint64_t bases[4] = {~high & ~low, ~high & low, high & ~low, high & low};
#pragma GCC unroll 16
        for (uint32_t set = 1; set < 15; set++)
            planes->bits[set][word] = (set & 1 ? bases[0] : 0) | (set & 2 ? bases[1] : 0) |
                                      (set & 4 ? bases[2] : 0) | (set & 8 ? bases[3] : 0);
    }
}

/* A bit for each of a vector's windows that has over m mismatches; over[e] counts to e + 1. */
KERNEL_INLINE Vec64 KERNEL(rule_out)(const Step *steps, uint32_t count, uint64_t word, uint32_t m)
{
    Vec64 over[MAX_MISMATCHES + 1];
#pragma GCC unroll 9
    for (uint32_t errors = 0; errors <= m; errors++)
        over[errors] = (Vec64){0};
    for (uint32_t i = 0; i < count; i++) {
        const Vec64 miss =
            vec_load(Vec64, steps[i].refused + word) << steps[i].shift |
            vec_load(Vec64, steps[i].refused + word + 1) >> 1 >> (63 - steps[i].shift);
#pragma GCC unroll 8
        for (uint32_t errors = m; errors > 0; errors--)
            over[errors] |= over[errors - 1] & miss;
        over[0] |= miss;
        /* A first look that usually succeeds is one that the branch predictor gets right. */
        if (i >= 6 + 2 * m && !vec_any((Vec8)~over[m]))
            break;
    }
    return over[m];
}

KERNEL_INLINE void KERNEL(report)(const Scan *scan, uint64_t side, uint64_t position,
                                  uint64_t found)
{
    const PatternSet *set = scan->index.patterns;
    const uint64_t starts =
        window_starts_before(&scan->genome, position, scan->end, set->items[side / 2].length);
    for (; starts && found; found &= found - 1) {
        const uint32_t offset = 63 - trailing_zeros(found);
        uint64_t places[MAX_LIMBS];
        if (starts >> offset & 1)
            add_hit(scan, position + offset, side,
                    side_mismatches(set, side, &scan->genome, position + offset, places));
    }
}

KERNEL_INLINE void KERNEL(compare_side)(const Scan *scan, const Planes *planes, uint64_t side)
{
    const PatternLimb *limbs = side_limbs(scan->index.patterns, side);
    const uint32_t m = scan->index.m;
    Step steps[MAX_K];
    uint32_t count = 0;
    for (uint32_t place = 0; place < scan->index.patterns->items[side / 2].length; place++) {
        const uint32_t refused = refused_bases(limbs[place / 32], place % 32);
        steps[count] = (Step){planes->bits[refused] + place / 64, place % 64};
        count += refused != 0;
    }
    for (uint64_t word = 0; word < planes->words; word += VEC_LANES64) {
        const Vec64 found = ~(m == 0   ? KERNEL(rule_out)(steps, count, word, 0)
                              : m == 1 ? KERNEL(rule_out)(steps, count, word, 1)
                              : m == 2 ? KERNEL(rule_out)(steps, count, word, 2)
                              : m == 3 ? KERNEL(rule_out)(steps, count, word, 3)
                                       : KERNEL(rule_out)(steps, count, word, m));
        if (!vec_any((Vec8)found))
            continue;
        for (uint32_t lane = 0; lane < VEC_LANES64; lane++) {
            const uint64_t position = planes->position + 64 * (word + lane);
            if (found[lane] && position < scan->end)
                KERNEL(report)(scan, side, position, found[lane]);
        }
    }
}

KERNEL_FUNCTION void KERNEL(scan_seedless)(const Scan *scan)
{
    const SeedIndex *index = &scan->index;
    Planes planes;
    for (uint64_t at = scan->begin; at < scan->end; at += 64 * PLANE_WORDS) {
        planes.position = at;
        planes.words =
            min_u64(divide_up(scan->end - at, 64 * VEC_LANES64) * VEC_LANES64, PLANE_WORDS);
        KERNEL(make_planes)(&scan->genome, &planes);
        for (uint64_t i = 0; i < index->seedless_count && !scan->hits->overflowed; i++)
            for (uint32_t reverse = 0; reverse < index->sides; reverse++)
                KERNEL(compare_side)(scan, &planes, 2 * (uint64_t)index->seedless[i] + reverse);
    }
}
