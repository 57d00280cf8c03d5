/* Seeded random numbers (SplitMix64): the same stream on every machine. */
#ifndef KMERD_BASE_RANDOM_H
#define KMERD_BASE_RANDOM_H

#include "base/bits.h"

typedef struct {
    uint64_t state;
} Random;

/* A bijection in which every output bit depends on every input bit. */
ALWAYS_INLINE uint64_t mix_bits(uint64_t value)
{
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    return value ^ value >> 31;
}

/* Streams of one seed are independent, so parallel tasks can each take their own. */
ALWAYS_INLINE Random random_stream(uint64_t seed, uint64_t stream)
{
    return (Random){mix_bits(mix_bits(seed) + stream)};
}

ALWAYS_INLINE uint64_t random_next(Random *random)
{
    random->state += HASH_FACTOR;
    return mix_bits(random->state);
}

/* From 0 to bound - 1. */
ALWAYS_INLINE uint64_t random_below(Random *random, uint64_t bound)
{
    return (uint64_t)(((unsigned __int128)random_next(random) * bound) >> 64);
}

/* In [0, 1). */
ALWAYS_INLINE double random_fraction(Random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

#endif
