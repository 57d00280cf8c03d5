/* Integer helpers that every layer uses. */
#ifndef KMERD_BASE_BITS_H
#define KMERD_BASE_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CACHE_LINE 64
#define KIB ((uint64_t)1 << 10)
#define MIB ((uint64_t)1 << 20)
#define GIB ((uint64_t)1 << 30)

ALWAYS_INLINE uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

ALWAYS_INLINE uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

ALWAYS_INLINE uint32_t min_u32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

ALWAYS_INLINE uint32_t max_u32(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

ALWAYS_INLINE uint64_t clamp_u64(uint64_t value, uint64_t low, uint64_t high)
{
    return min_u64(max_u64(value, low), high);
}

ALWAYS_INLINE uint64_t divide_up(uint64_t value, uint64_t divisor)
{
    return value / divisor + (value % divisor != 0);
}

ALWAYS_INLINE uint64_t round_up(uint64_t value, uint64_t unit)
{
    return divide_up(value, unit) * unit;
}

/* Where part `index` of `parts` even parts of `total` starts; exact while parts < 2^32. */
ALWAYS_INLINE uint64_t share_start(uint64_t total, uint64_t index, uint64_t parts)
{
    return total / parts * index + total % parts * index / parts;
}

ALWAYS_INLINE uint32_t count_ones(uint64_t value)
{
    return (uint32_t)__builtin_popcountll(value);
}

/* `value` must not be 0. */
ALWAYS_INLINE uint32_t trailing_zeros(uint64_t value)
{
    return (uint32_t)__builtin_ctzll(value);
}

/* `value` must not be 0. */
ALWAYS_INLINE uint32_t leading_zeros(uint64_t value)
{
    return (uint32_t)__builtin_clzll(value);
}

/* The bits needed to write `value`; 0 for 0. */
ALWAYS_INLINE uint32_t bit_length(uint64_t value)
{
    return value ? 64 - leading_zeros(value) : 0;
}

/* The lowest `count` bits set, for count from 0 to 64. */
ALWAYS_INLINE uint64_t low_bits(uint32_t count)
{
    return count < 64 ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

/* The highest `count` bits set, for count from 0 to 64. */
ALWAYS_INLINE uint64_t high_bits(uint32_t count)
{
    return count < 64 ? ~(UINT64_MAX >> count) : UINT64_MAX;
}

/* Any alignment; little-endian, like every machine that kmerd builds on. */
ALWAYS_INLINE uint64_t load_u64(const void *address)
{
    uint64_t value;
    memcpy(&value, address, sizeof value);
    return value;
}

/* 2^64 over the golden ratio. A product with it depends, in its top bits, on every bit. */
#define HASH_FACTOR 0x9e3779b97f4a7c15U

/* Adds a value to a running hash whose top bits will be used. */
ALWAYS_INLINE uint64_t hash_step(uint64_t hash, uint64_t value)
{
    return ((hash ^ hash >> 32) + value) * HASH_FACTOR;
}

/* The last of `count` rising values that is at most `value`; the first must be. */
ALWAYS_INLINE uint64_t last_at_most(const uint64_t *values, uint64_t count, uint64_t value)
{
    uint64_t low = 0;
    for (; count > 1; count -= count / 2)
        low += values[low + count / 2] <= value ? count / 2 : 0;
    return low;
}

#endif
