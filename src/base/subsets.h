/* Counting and listing the subsets of one size. */
#ifndef KMERD_BASE_SUBSETS_H
#define KMERD_BASE_SUBSETS_H

#include "base/bits.h"

/* Exact while k times the result is below 2^53. */
static inline double binomial(uint32_t n, uint32_t k)
{
    double ways = k <= n;
    for (uint32_t i = 0; i < k && i < n; i++)
        ways = ways * (n - i) / (i + 1);
    return ways;
}

/* The next larger number with as many bits set; `subset` must not be 0. */
ALWAYS_INLINE uint64_t next_subset(uint64_t subset)
{
    const uint64_t filled = subset | (subset - 1);
    return (filled + 1) | ((~filled & (filled + 1)) - 1) >> trailing_zeros(subset) >> 1;
}

#endif
