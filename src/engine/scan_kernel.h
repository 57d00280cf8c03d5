/* Kernel template of the window scanner. A pass over many prefixes sweeps: it computes every word
 * in vector lanes. A pass over few of them picks: it tests one byte of each window in vector
 * lanes, and reads only the words that pass. */

/* Narrower vectors have no instruction to pack lanes, so they pick unless all words are wanted. */
#define SWEEPS_RANGES (VEC_BYTES == VEC_MAX_BYTES)

KERNEL_INLINE uint64_t *KERNEL(keep_words)(uint64_t *next, Vec64 words, uint64_t valid,
                                           KeyRange range)
{
    if (SWEEPS_RANGES)
        valid &= vec_at_most64(words - range.low, vec_splat(Vec64, range.high - range.low));
    return next + vec_compress64(next, words, valid);
}

/* Lane j of a step holds the window at offset j: two limbs of the genome shifted together, and for
 * the reverse strand two reversed limbs from the window's far end shifted the other way. */
KERNEL_INLINE size_t KERNEL(sweep)(const WordScan *scan, uint64_t begin, uint64_t end,
                                   KeyRange range, uint64_t *restrict items, Strand strand)
{
    const Genome *genome = scan->genome;
    const uint32_t k = scan->k;
    const uint64_t mask = high_bits(2 * k), tag = scan->tag;
    Vec64 first_shifts = {0};
    for (uint32_t lane = 0; lane < VEC_LANES64; lane++)
        first_shifts[lane] = 2 * lane;
    uint64_t *next = items, starts = 0;
    for (uint64_t at = begin; at < end; at += 32, starts >>= 32) {
        if ((at - begin) % 64 == 0)
            starts = wanted_starts(scan, at, end);
        if (!(uint32_t)starts)
            continue;
        /* The second limbs are shifted once already, so that no lane shifts by 64. */
        const Vec64 near = vec_splat(Vec64, genome_bases_at(genome, at));
        const Vec64 far = vec_splat(Vec64, genome_bases_at(genome, at + 32) >> 1);
        const Vec64 back_near =
            vec_splat(Vec64, limb_reverse(genome_bases_at(genome, at + k - 32)));
        const Vec64 back_far = vec_splat(Vec64, limb_reverse(genome_bases_at(genome, at + k)) << 1);
#pragma GCC unroll 16
        for (uint32_t offset = 0; offset < 32; offset += VEC_LANES64) {
            const Vec64 shifts = first_shifts + 2 * offset;
            const Vec64 forward = near << shifts | far >> (63 - shifts);
            const Vec64 reverse = back_near >> shifts | back_far << (63 - shifts);
            const uint64_t valid = starts >> offset & low_bits(VEC_LANES64);
            const Vec64 words = strand == STRAND_CANONICAL ? vec_min64(forward, reverse) : forward;
            next = KERNEL(keep_words)(next, (words & mask) | tag, valid, range);
            if (strand == STRAND_BOTH)
                next = KERNEL(keep_words)(next, (reverse & mask) | tag, valid, range);
        }
    }
    return (size_t)(next - items);
}

/* Lays out the block so that any limb of any window, on either strand, is one load. */
KERNEL_INLINE void KERNEL(fill_phases)(Phases *restrict phases, const Genome *genome,
                                       uint64_t begin, uint32_t k)
{
    const uint64_t *bases = genome->bases + begin / 32 - 1; /* copy p lacks offsets below p */
    /* Reads stop at the genome's padding; what lies beyond belongs to no window. */
    const uint64_t limbs =
        min_u64(EMIT_POSITIONS / 32 + word_limbs(k) + 2, (genome->length - begin) / 32 + 3);
    const uint32_t shift = (uint32_t)(begin % 32 * 2);
    for (uint64_t limb = 0; limb < limbs; limb += VEC_LANES64) {
        const Vec64 first = vec_load(Vec64, bases + limb),
                    second = vec_load(Vec64, bases + limb + 1);
        const Vec64 near = first << shift | second >> 1 >> (63 - shift);
        const Vec64 far = second << shift | vec_load(Vec64, bases + limb + 2) >> 1 >> (63 - shift);
#pragma GCC unroll 4
        for (uint32_t phase = 0; phase < PHASES; phase++) {
            Vec64 bytes = vec_reverse_bytes64(near << 2 * phase | far >> 1 >> (63 - 2 * phase));
            vec_store(phases->forward[phase] + PHASE_MARGIN - 8 + 8 * limb, bytes);
            bytes = (bytes >> 4 & 0x0f0f0f0f0f0f0f0fU) | (bytes & 0x0f0f0f0f0f0f0f0fU) << 4;
            bytes = (bytes >> 2 & 0x3333333333333333U) | (bytes & 0x3333333333333333U) << 2;
            vec_store(phases->reverse[phase] + PHASE_MARGIN - 8 + 8 * limb, ~bytes);
        }
    }
}

/* Bit i: the window at begin + phase + 4 * i is wanted. `starts` covers 256 positions. */
KERNEL_INLINE uint64_t KERNEL(phase_starts)(const uint64_t *starts, uint32_t phase)
{
    if ((starts[0] & starts[1] & starts[2] & starts[3]) == UINT64_MAX)
        return UINT64_MAX;
    uint64_t result = 0;
    for (uint32_t i = 0; i < PHASES; i++)
        result |= bits_extract(starts[i], 0x1111111111111111U << phase) << 16 * i;
    return result;
}

/* Bit i: the smaller of a[i] and b[i] is a top byte that the range has. */
KERNEL_INLINE uint64_t KERNEL(test_bytes)(const uint8_t *a, const uint8_t *b, KeyRange range)
{
    const uint8_t low = (uint8_t)(range.low >> 56), span = (uint8_t)((range.high >> 56) - low);
    uint64_t passed = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 64; i += VEC_BYTES) {
        const Vec8 smaller = vec_min8(vec_load(Vec8, a + i), vec_load(Vec8, b + i));
        passed |= vec_at_most8(smaller - low, vec_splat(Vec8, span)) << i;
    }
    return passed;
}

KERNEL_INLINE uint64_t *KERNEL(read_words)(const Picking *picking, uint64_t wanted,
                                           uint64_t *restrict item, Side side, uint32_t limbs)
{
    const uint8_t *forward = picking->forward, *reverse = picking->reverse - 7;
    if (limbs == 0)
        __builtin_unreachable();
    for (; wanted; wanted &= wanted - 1) {
        const uint64_t i = trailing_zeros(wanted);
        uint64_t words[2][MAX_ITEM_LIMBS];
#pragma GCC unroll 4
        for (uint32_t limb = 0; limb < limbs; limb++) {
            const uint64_t mask = limb + 2 < limbs ? UINT64_MAX : picking->masks[limb + 2 - limbs];
            words[0][limb] = __builtin_bswap64(load_u64(forward + i + 8 * limb)) & mask;
            words[1][limb] = load_u64(reverse + i - 8 * limb) & mask;
        }
        /* Which strand is smaller is a coin toss, so it must not become a branch. */
        bool is_reverse = side == SIDE_SMALLER ? words[1][0] < words[0][0] : side == SIDE_REVERSE;
        if (side == SIDE_SMALLER && limbs > 1 && __builtin_expect(words[1][0] == words[0][0], 0))
            is_reverse = word_compare(words[1], words[0], limbs) < 0;
        if (limbs == 1 && side == SIDE_SMALLER) {
            item[0] = min_u64(words[0][0], words[1][0]);
        } else {
#pragma GCC unroll 4
            for (uint32_t limb = 0; limb < limbs; limb++)
                item[limb] =
                    words[0][limb] ^ ((words[0][limb] ^ words[1][limb]) & -(uint64_t)is_reverse);
        }
        item[limbs - 1] |=
            picking->with_position ? picking->payload + 8 * i + is_reverse : picking->payload;
        item += key_in_range(item[0], picking->range) ? limbs : 0;
    }
    return item;
}

KERNEL_INLINE size_t KERNEL(pick)(const WordScan *scan, uint64_t begin, uint64_t end,
                                  KeyRange range, uint64_t *restrict items, uint32_t limbs,
                                  bool with_position)
{
    const uint32_t k = scan->k;
    uint64_t starts[EMIT_POSITIONS / 64], *next = items;
    if (!block_starts(scan, begin, end, starts))
        return 0;
    Phases phases;
    KERNEL(fill_phases)(&phases, scan->genome, begin, k);
    Picking picking = {.range = range, .payload = scan->tag, .with_position = with_position};
    picking.masks[0] = limbs > 1 ? high_bits(2 * k - 64 * (limbs - 2)) : 0;
    picking.masks[1] = high_bits(2 * k - min_u32(2 * k, 64 * (limbs - 1)));
    /* A word of under four bases has no byte of its own to test. */
    const KeyRange coarse = k < 4 ? ALL_KEYS : range;
    for (uint32_t group = 0; group < EMIT_POSITIONS / 256; group++) {
        for (uint32_t phase = 0; phase < PHASES; phase++) {
            const uint64_t valid = KERNEL(phase_starts)(starts + PHASES * group, phase);
            const uint8_t *forward = picking.forward =
                phases.forward[phase] + PHASE_MARGIN + 64 * group;
            const uint8_t *reverse = picking.reverse = reverse_top(&phases, phase, k) + 64 * group;
            if (with_position)
                picking.payload = 2 * (begin + 256 * group + phase);
            if (scan->strand == STRAND_CANONICAL) {
                next = KERNEL(read_words)(&picking,
                                          valid & KERNEL(test_bytes)(forward, reverse, coarse),
                                          next, SIDE_SMALLER, limbs);
                continue;
            }
            next =
                KERNEL(read_words)(&picking, valid & KERNEL(test_bytes)(forward, forward, coarse),
                                   next, SIDE_FORWARD, limbs);
            if (scan->strand == STRAND_BOTH)
                next = KERNEL(read_words)(&picking,
                                          valid & KERNEL(test_bytes)(reverse, reverse, coarse),
                                          next, SIDE_REVERSE, limbs);
        }
    }
    return (size_t)(next - items) / limbs;
}

KERNEL_FUNCTION size_t KERNEL(emit_plain)(const void *context, uint64_t begin, uint64_t end,
                                          KeyRange range, uint64_t *items)
{
    const WordScan *scan = context;
    if (range.high - range.low < (SWEEPS_RANGES ? UINT64_MAX / 8 : UINT64_MAX))
        return KERNEL(pick)(scan, begin, end, range, items, 1, false);
    if (scan->strand == STRAND_CANONICAL)
        return KERNEL(sweep)(scan, begin, end, range, items, STRAND_CANONICAL);
    if (scan->strand == STRAND_BOTH)
        return KERNEL(sweep)(scan, begin, end, range, items, STRAND_BOTH);
    return KERNEL(sweep)(scan, begin, end, range, items, STRAND_FORWARD);
}

KERNEL_FUNCTION size_t KERNEL(emit_general)(const void *context, uint64_t begin, uint64_t end,
                                            KeyRange range, uint64_t *items)
{
    const WordScan *scan = context;
    size_t count = 0;
    WITH_CONSTANT_LIMBS(
        scan_limbs(scan), limbs,
        count = KERNEL(pick)(scan, begin, end, range, items, limbs, scan->with_position));
    return count;
}

/* Each 16-bit lane is the start of a word; four shifts bring each to the top of a limb. */
KERNEL_INLINE uint64_t *KERNEL(spread_prefixes)(uint64_t *keys, Vec16 prefixes)
{
#pragma GCC unroll 4
    for (uint32_t shift = 0; shift < 64; shift += 16, keys += VEC_LANES64)
        vec_store(keys, (Vec64)prefixes << shift);
    return keys;
}

KERNEL_FUNCTION size_t KERNEL(emit_prefixes)(const void *context, uint64_t begin, uint64_t end,
                                             KeyRange range, uint64_t *keys)
{
    const WordScan *scan = context;
    uint64_t starts[EMIT_POSITIONS / 64], all = UINT64_MAX;
    (void)block_starts(scan, begin, end, starts);
    for (uint32_t i = 0; i < COUNT_OF(starts); i++)
        all &= starts[i];
    if (all != UINT64_MAX || scan->k < 8 || range.high - range.low != UINT64_MAX)
        return KERNEL(emit_plain)(scan, begin, end, range, keys);
    Phases phases;
    KERNEL(fill_phases)(&phases, scan->genome, begin, scan->k);
    uint64_t *next = keys;
    for (uint32_t phase = 0; phase < PHASES; phase++) {
        for (uint32_t step = 0; step < 2 * EMIT_POSITIONS / PHASES / VEC_BYTES; step++) {
            const uint32_t offset = step / 2 * VEC_BYTES + step % 2;
            const Vec16 swapped = vec_load(Vec16, phases.forward[phase] + PHASE_MARGIN + offset);
            const Vec16 forward = swapped << 8 | swapped >> 8;
            const Vec16 reverse =
                vec_load(Vec16, reverse_top(&phases, phase, scan->k) + offset - 1);
            next = KERNEL(spread_prefixes)(
                next, scan->strand == STRAND_CANONICAL ? vec_min16(forward, reverse) : forward);
            if (scan->strand == STRAND_BOTH)
                next = KERNEL(spread_prefixes)(next, reverse);
        }
    }
    return (size_t)(next - keys);
}
