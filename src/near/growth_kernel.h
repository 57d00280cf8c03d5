/* Kernel template of pattern growth. A database may be read, and written, a vector past its end. */

/* A bit for each of the words from `at` that is within m mismatches of `pattern` under `mask`. */
KERNEL_INLINE uint64_t KERNEL(close_words)(Database database, uint64_t at, uint64_t pattern,
                                           uint64_t mask, uint64_t m)
{
    const Vec64 difference = vec_load(Vec64, database.words + at) ^ pattern;
    const Vec64 mismatches =
        vec_popcount64((difference | difference >> 1) & (mask & BASE_LOW_BITS));
    const uint64_t close = vec_at_most64(mismatches, vec_splat(Vec64, m));
    return at + VEC_LANES64 <= database.count ? close
                                              : close & low_bits((uint32_t)(database.count - at));
}

KERNEL_FUNCTION uint64_t KERNEL(project)(Database from, uint64_t pattern, uint64_t mask, uint32_t m,
                                         Database to)
{
    uint64_t kept = 0;
    for (uint64_t at = 0; at < from.count; at += VEC_LANES64) {
        const uint64_t close = KERNEL(close_words)(from, at, pattern, mask, m);
        vec_compress64(to.words + kept, vec_load(Vec64, from.words + at), close);
        kept += vec_compress64(to.places + kept, vec_load(Vec64, from.places + at), close);
    }
    return kept;
}

/* The same from the scanner's items. */
KERNEL_FUNCTION uint64_t KERNEL(project_items)(const uint64_t *items, uint64_t count,
                                               uint64_t pattern, uint64_t mask, uint32_t m,
                                               uint64_t *words, uint64_t *places)
{
    uint64_t kept = 0;
    for (uint64_t i = 0; i < count; i++) {
        words[kept] = items[2 * i];
        places[kept] = items[2 * i + 1];
        kept += count_ones(differing_bases(items[2 * i], pattern) & mask) <= m;
    }
    return kept;
}

KERNEL_INLINE bool KERNEL(has_neighbour)(const Growth *growth, Query query, Database database)
{
    const uint32_t m = growth->request->m;
    for (uint64_t at = 0; at < database.count; at += VEC_LANES64)
        for (uint64_t close = KERNEL(close_words)(database, at, query.word, UINT64_MAX, m); close;
             close &= close - 1)
            if (is_neighbour(growth, query.place / 2, database.places[at + trailing_zeros(close)]))
                return true;
    return false;
}

KERNEL_FUNCTION void KERNEL(settle)(const Growth *growth, const Query *queries, uint64_t count,
                                    Database database)
{
    for (const Query *query = queries; query < queries + count; query++)
        if (!bitset_test(growth->marks, query->place / 2) &&
            KERNEL(has_neighbour)(growth, *query, database))
            bitset_set(growth->marks, query->place / 2);
}
