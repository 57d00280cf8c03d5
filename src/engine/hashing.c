#include "engine/hashing.h"

/* Larger tables would leave the cache, and sorting is then no slower. */
#define MOST_ITEMS ((uint64_t)1 << 21)
#define SLOTS_PER_WORD 16U
#define FILTER_SALT 1U
#define OWNER_SALT 0xbf58476d1ce4e5b9U

/* What an item's tally starts with: an owner gains this for each copy, itself included. */
#define COPY 2U
#define LEFT_OVER 1U

/* Each step has its own `salt`, or words that met by chance in one would meet in the next. */
ALWAYS_INLINE uint64_t slot_of(const uint64_t *item, uint64_t salt, uint32_t shift, uint32_t limbs)
{
    uint64_t hash = 0;
    for (uint32_t limb = 0; limb < limbs; limb++)
        hash = hash_step(hash, item[limb] * salt);
    return hash >> shift;
}

#define KERNEL_TEMPLATE "engine/hashing_kernel.h"
#include "base/simd_each.h"

uint64_t hashing_drop_singles(const Hashing *hashing)
{
    Bucket *bucket = hashing->bucket;
    const uint64_t count = bucket->count;
    const uint32_t bits = bit_length(count) + 3;
    const uint64_t bytes = ((uint64_t)1 << bits) / SLOTS_PER_WORD * sizeof(uint32_t);
    if (count > MOST_ITEMS || bytes > hashing->scratch_bytes)
        return 0;
    bucket->count = SIMD_PICK(hashing->tier, drop_loners)(bucket, hashing->limbs,
                                                          memset(hashing->scratch, 0, bytes), bits);
    return count - bucket->count;
}

/* Returns how many words it wrote, from the items from `*next` on. */
ALWAYS_INLINE uint32_t take_owners(const Bucket *bucket, const uint32_t *tallies, uint64_t *next,
                                   uint64_t *left, uint64_t *restrict words,
                                   uint64_t *restrict counts, uint32_t capacity, uint32_t limbs)
{
    uint64_t *items = bucket->items, i = *next, kept = *left;
    uint32_t size = 0;
    for (const uint64_t count = bucket->count; i < count && size < capacity; i++) {
        word_copy(words + size * limbs, items + i * limbs, limbs);
        word_copy(items + kept * limbs, items + i * limbs, limbs);
        counts[size] = tallies[i] / COPY;
        size += tallies[i] >= COPY;
        kept += tallies[i] & LEFT_OVER;
    }
    *next = i;
    *left = kept;
    return size;
}

void hashing_take_counts(const Hashing *hashing, uint64_t *words, uint64_t *counts,
                         uint32_t capacity, HashedVisitor *visit, void *context)
{
    Bucket *bucket = hashing->bucket;
    const uint32_t bits = bit_length(bucket->count);
    if (bucket->count == 0 || bucket->count > MOST_ITEMS ||
        (bucket->count + ((uint64_t)1 << bits)) * sizeof(uint32_t) > hashing->scratch_bytes)
        return;
    uint32_t *tallies = memset(hashing->scratch, 0, bucket->count * sizeof *tallies);
    SIMD_PICK(hashing->tier, tally_copies)
    (bucket, hashing->limbs, tallies + bucket->count, bits, tallies);
    uint64_t left = 0;
    for (uint64_t next = 0; next < bucket->count;) {
        uint32_t size = 0;
        WITH_CONSTANT_LIMBS(
            hashing->limbs, limbs,
            size = take_owners(bucket, tallies, &next, &left, words, counts, capacity, limbs));
        visit(context, size);
    }
    bucket->count = left;
}
