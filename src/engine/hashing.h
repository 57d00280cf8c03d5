/* Counting a bucket by hashing, which beats sorting where the order of words does not matter. Both
 * steps shrink the bucket, may do nothing, and leave the rest to be sorted. */
#ifndef KMERD_ENGINE_HASHING_H
#define KMERD_ENGINE_HASHING_H

#include "engine/partition.h"

typedef struct {
    SimdTier tier;
    uint32_t limbs;
    Bucket *bucket;
    void *scratch;
    uint64_t scratch_bytes;
} Hashing;

/* Removes most of the items that have no copy, and returns how many. */
uint64_t hashing_drop_singles(const Hashing *hashing);

/* Gets `size` words in the arrays that hashing_take_counts was given. */
typedef void HashedVisitor(void *context, uint32_t size);

/* Removes all copies of most words, and hands those words over with their counts, up to
 * `capacity` at a time. */
void hashing_take_counts(const Hashing *hashing, uint64_t *words, uint64_t *counts,
                         uint32_t capacity, HashedVisitor *visit, void *context);

#endif
