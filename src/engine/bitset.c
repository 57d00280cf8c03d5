#include "engine/bitset.h"

#include "base/memory.h"

#define TASK_WORDS ((uint64_t)1 << 15)

uint64_t bitset_bytes(uint64_t bits)
{
    return (bits / 64 + 2) * sizeof(uint64_t);
}

uint64_t *bitset_alloc(Job *job, uint64_t bits)
{
    return memory_alloc(job, bitset_bytes(bits), 1);
}

void bitset_set_range(uint64_t *set, uint64_t begin, uint64_t end)
{
    for (uint64_t at = begin; at < end; at = (at | 63) + 1)
        bitset_set_word(set, at / 64, low_bits((uint32_t)min_u64(end - at, 64)) << at % 64);
}

static uint64_t count_words(const void *context, uint64_t begin, uint64_t end, int thread)
{
    (void)thread;
    const uint64_t *set = context;
    uint64_t total = 0;
    for (uint64_t word = begin; word < end; word++)
        total += count_ones(set[word]);
    return total;
}

uint64_t bitset_count(Job *job, const uint64_t *set, uint64_t words)
{
    return job_sum_ranges(job, 0, words, TASK_WORDS, count_words, set);
}
