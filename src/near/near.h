/* Which windows have others within m mismatches, and how many. A match of a window is any window
 * of the genome within m mismatches, itself included; on both strands a reverse complement is a
 * match of its own, even at the same place. A neighbour is any match but the window itself. */
#ifndef KMERD_NEAR_NEAR_H
#define KMERD_NEAR_NEAR_H

#include "engine/word.h"

#define MAX_MISMATCHES 8U

/* In the order of the choices of --algorithm. All give the same answer. */
typedef enum { NEAR_AUTO, NEAR_GROWTH, NEAR_PIECES, NEAR_SEEDS, NEAR_DENSE, NEAR_SCAN } NearMethod;

typedef struct {
    const Genome *genome; /* all of it is searched */
    /* Answers are wanted for the starts from `begin` up to `end`. With background files after the
     * reported ones, `end` is genome_file_start of the first of them. */
    uint64_t begin, end;
    const uint64_t *wanted; /* optional: a bit-set, by position, that narrows those starts */
    uint32_t k, m;          /* m may reach or pass k */
    Strand strand;          /* STRAND_BOTH or STRAND_FORWARD */
    NearMethod method;
    bool sharded; /* only job->shard's share: the shards' marks unite, and their counts add up */
} NearRequest;

/* `marks` is a bitset_alloc of genome->length bits. Sets the bit of each wanted window that has a
 * neighbour. It may also set those of other windows that have one, and sets no others. Bits that
 * are set beforehand must be of windows that have a neighbour. */
bool near_mark(Job *job, const NearRequest *request, uint64_t *marks);

/* A number for each start from `begin` up to `end`, which threads add to together. */
typedef struct {
    Job *job;
    uint64_t begin, end;
    uint32_t *low;
    uint32_t *high; /* NULL until a count reaches 2^32 */
} NearCounts;

/* The memory to allow for each start's number. */
uint64_t near_count_bytes(const NearRequest *request);

/* All zero. near_counts_free must follow, even if this fails. */
bool near_counts_alloc(Job *job, const NearRequest *request, NearCounts *counts);
void near_counts_free(Job *job, NearCounts *counts);

/* Adds to each wanted window its number of neighbours, which is its matches less one. Other
 * entries may change to anything. */
bool near_count(Job *job, const NearRequest *request, NearCounts *counts);

void near_counts_carry(NearCounts *counts, uint64_t index, uint32_t carry);

/* Ignores a position that `counts` does not cover. */
ALWAYS_INLINE void near_counts_add(NearCounts *counts, uint64_t position, uint64_t amount)
{
    const uint64_t index = position - counts->begin;
    if (index >= counts->end - counts->begin)
        return;
    const uint64_t old =
        __atomic_fetch_add(&counts->low[index], (uint32_t)amount, __ATOMIC_RELAXED);
    if (__builtin_expect((old + amount) >> 32 != 0, 0))
        near_counts_carry(counts, index, (uint32_t)((old + amount) >> 32));
}

ALWAYS_INLINE uint64_t near_counts_get(const NearCounts *counts, uint64_t position)
{
    const uint64_t index = position - counts->begin;
    return counts->low[index] | (counts->high ? (uint64_t)counts->high[index] << 32 : 0);
}

#endif
