/* How many distinct words each pair of data sets shares. */
#ifndef KMERD_WORDS_OVERLAP_H
#define KMERD_WORDS_OVERLAP_H

#include "words/table/table.h"

typedef struct {
    uint64_t count;   /* of data sets */
    uint64_t *shared; /* a triangle, read through overlap_shared; free it with memory_free */
} Overlap;

ALWAYS_INLINE uint64_t triangle_size(uint64_t rows)
{
    return rows * (rows + 1) / 2;
}

/* With a equal to b, the distinct words of that set. */
ALWAYS_INLINE uint64_t overlap_shared(const Overlap *overlap, uint64_t a, uint64_t b)
{
    return overlap->shared[triangle_size(max_u64(a, b)) + min_u64(a, b)];
}

/* Leaves `shared` to be freed, even if it fails. */
bool overlap_of_tables(Job *job, const Table *tables, uint64_t count, Overlap *overlap);

#endif
