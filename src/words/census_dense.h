/* The longest lengths of a census range without a sort, for buckets whose items are dense among the
 * possible words: a human genome's up to k = 20. It is Fofanov's bit array, in cache-sized pieces.
 */
#ifndef KMERD_WORDS_CENSUS_DENSE_H
#define KMERD_WORDS_CENSUS_DENSE_H

#include "engine/partition.h"
#include "words/census.h"
#include "words/suffixes.h"

/* One thread's table, which must be zero at first. */
#define CONDENSING_BYTES (256 * KIB)

typedef struct {
    const Suffixes *suffixes;
    const Partition *partition;
    uint8_t *tables; /* one for each of the partition's threads */
} Condensing;

/* If the bucket is dense, replaces its items by far fewer and shorter ones, and adds to
 * rows[k - low] what a census of those will miss. */
void census_condense(const Condensing *condensing, Bucket *bucket, int thread, CensusRow *rows);

#endif
