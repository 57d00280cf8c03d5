/* The two methods for `unique` that start from the wanted windows: seek and growth. */
#include "base/memory.h"
#include "engine/bitset.h"
#include "near/growth.h"
#include "near/seed_scheme.h"
#include "near/seek.h"
#include "support/sample.h"

#include <string.h>

SUITE(seek);

/* Both strands of a sample, laid out like its genome. */
typedef struct {
    const char *forward, *reverse;
    size_t length;
} Strands;

static Strands strands_of(Sample sample)
{
    Buffer text = {0};
    for (size_t i = 0; i < sample.count; i++)
        buffer_printf(&text, "%sN", sample.bases[i]);
    return (Strands){text.data, reverse_complement(text.data, text.size), text.size};
}

static uint64_t count_on(const char *strand, size_t length, const char *word, size_t k, size_t m)
{
    uint64_t count = 0;
    for (size_t start = 0; start + k <= length; start++) {
        size_t errors = 0;
        for (size_t i = 0; i < k && errors <= m; i++)
            errors += word[i] != strand[start + i];
        count += errors <= m && is_window(strand + start, k);
    }
    return count;
}

/* Wants about `queries` starts, windows or not, and checks each method's answer for them. */
static void check(uint64_t seed, Sample sample, uint32_t k, uint32_t m, uint64_t queries,
                  uint64_t spare_memory)
{
    Job job;
    Genome genome;
    setting_job(seed, &job);
    sample_load(sample, &job, &genome);
    Random random = random_stream(seed, 1);
    uint64_t *wanted = bitset_alloc(&job, genome.length);
    for (uint64_t i = 0; i < queries; i++)
        bitset_set(wanted, random_below(&random, genome.length));
    const NearRequest request = {
        &genome,   7,    genome.length - 9, wanted, k, m, seed % 4 ? STRAND_BOTH : STRAND_FORWARD,
        NEAR_AUTO, false};
    uint64_t *sought = bitset_alloc(&job, genome.length),
             *grown = bitset_alloc(&job, genome.length);
    NearCounts counts = {&job, 0, genome.length, test_alloc(genome.length, sizeof(uint32_t)), NULL};
    if (spare_memory)
        job.memory_cap = job.memory_used + spare_memory;
    cr_assert(seek_mark(&job, &request, sought) && seek_count(&job, &request, &counts) &&
                  growth_mark(&job, &request, grown),
              "%s", job.error);

    const Strands text = strands_of(sample);
    const uint64_t checked_one_in = 1 + queries * genome.length / 3000000;
    for (uint64_t at = 0, seen = 0; at < genome.length; at++) {
        const bool has_neighbour = near_counts_get(&counts, at) > 0;
        if (bitset_test(sought, at) != has_neighbour || bitset_test(grown, at) != has_neighbour)
            cr_assert_fail("seed %lu, (%u,%u): the methods differ at %lu", seed, k, m, at);
        if (at < request.begin || at >= request.end || !bitset_test(wanted, at) ||
            !is_window(text.forward + at, k) || seen++ % checked_one_in)
            continue;
        uint64_t matches = count_on(text.forward, text.length, text.forward + at, k, m);
        if (request.strand == STRAND_BOTH)
            matches += count_on(text.reverse, text.length, text.forward + at, k, m);
        if (near_counts_get(&counts, at) != matches - 1)
            cr_assert_fail("seed %lu, (%u,%u) at %lu: %lu neighbours, not %lu", seed, k, m, at,
                           matches - 1, near_counts_get(&counts, at));
    }
    memory_free(&job, wanted);
    memory_free(&job, sought);
    memory_free(&job, grown);
    genome_free(&job, &genome);
}

Test(seek, agrees_with_the_oracle)
{
    static const uint32_t cases[][2] = {{1, 0},  {3, 4},  {8, 1},   {12, 2},  {16, 0},  {20, 1},
                                        {25, 2}, {25, 3}, {31, 4},  {32, 2},  {33, 3},  {50, 5},
                                        {64, 8}, {65, 1}, {100, 2}, {150, 4}, {255, 0}, {256, 8}};
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(cases); seed++) {
        const uint32_t k = cases[seed / 2][0], m = cases[seed / 2][1];
        check(seed, sample_random(seed, 3, 1200, k), k, m, seed % 2 ? 900 : 9, 0);
    }
}

Test(seek, works_in_batches_under_a_memory_cap)
{
    for (uint64_t seed = 0; seed < 3; seed++)
        check(seed, sample_random(seed, 2, 20000, 24), 24, 2, 60000, 2 * MIB);
}

Test(seek, drops_settled_queries_in_a_satellite)
{
    Random random = random_stream(1, 0);
    const size_t length = 600000, period = 61;
    char *bases = random_bases(&random, length), *name = "satellite";
    for (size_t i = length / 4; i-- > period;)
        if (random_below(&random, 30))
            bases[i] = bases[i % period];
    check(0, (Sample){1, &name, &bases}, 25, 1, 400, 0);
}

Test(seek, schemes_leave_no_match_unseeded)
{
    for (uint32_t k = 1; k <= MAX_K; k++)
        for (uint32_t m = 0; m <= MAX_MISMATCHES; m++) {
            const SeedScheme scheme = seed_scheme_choose((SeedProblem){GIB, 200000, k, m, 500});
            const bool is_sound =
                scheme.blocks * scheme.block_stride <= k &&
                scheme.pieces * scheme.piece_length <= min_u32(scheme.block_stride, 32) &&
                scheme.blocks * (scheme.pieces - scheme.clean + 1) > m;
            if (scheme.blocks ? !is_sound : k >= 5 * (m + 1))
                cr_assert_fail("(%u,%u) has %u blocks of %u pieces", k, m, scheme.blocks,
                               scheme.pieces);
        }
}
