#include "motif/pairs.h"

#define BATCH 256U

typedef struct {
    Pattern change; /* turns the first window into the second */
    PatternVisitor *visit;
    void *context;
    uint32_t count;
    Pattern batch[BATCH];
} Enumerator;

#define KERNEL_TEMPLATE "motif/pairs_kernel.h"
#include "base/simd_each.h"

/* The ways to give each of `open` columns the letter of one window or the other. */
static double count_blends(uint32_t open, uint32_t first_limit, uint32_t second_limit)
{
    uint32_t taken = open - min_u32(open, second_limit);
    double total = 0, ways = binomial(open, taken);
    for (; taken <= min_u32(open, first_limit); taken++) {
        total += ways;
        ways = ways * (open - taken) / (taken + 1);
    }
    return total;
}

double pair_count(const PatternPair *pair)
{
    const uint32_t apart =
        count_ones(pattern_differences(pair->first, pair->second) & pair->columns);
    const uint32_t alike = count_ones(pair->columns) - apart;
    const uint32_t most = min_u32(pair->first_limit, pair->second_limit);
    double total = 0, alike_ways = 1;
    /* Third letters go in `in_alike` columns where the windows agree and `in_apart` others. */
    for (uint32_t in_alike = 0; in_alike <= min_u32(most, alike); in_alike++) {
        double ways = alike_ways;
        for (uint32_t in_apart = 0; in_apart <= min_u32(most - in_alike, apart); in_apart++) {
            const uint32_t first_left = pair->first_limit - in_alike - in_apart;
            const uint32_t second_left = pair->second_limit - in_alike - in_apart;
            if (apart - in_apart > first_left + second_left)
                break;
            const double patterns = ways * count_blends(apart - in_apart, first_left, second_left);
            total += patterns;
            ways = ways * 2 * (apart - in_apart) / (in_apart + 1);
        }
        alike_ways = alike_ways * 3 * (alike - in_alike) / (in_alike + 1);
    }
    return total;
}

double pair_count_apart(uint32_t length, uint32_t mismatches, uint32_t apart)
{
    const PatternPair pair = {
        {0, 0}, {0, low_bits(apart)}, low_bits(length), mismatches, mismatches};
    return pair_count(&pair);
}

bool pair_enumerate(SimdTier simd, const PatternPair *pair, PatternVisitor *visit, void *context)
{
    const uint64_t open = pattern_differences(pair->first, pair->second) & pair->columns;
    if (count_ones(open) > pair->first_limit + pair->second_limit)
        return true;
    Enumerator out;
    out.change =
        (Pattern){pair->first.high ^ pair->second.high, pair->first.low ^ pair->second.low};
    out.visit = visit;
    out.context = context;
    out.count = 0;
    return SIMD_PICK(simd, enumerate)(&out, pair->first, open, pair->columns, pair->first_limit,
                                      pair->second_limit) &&
           (out.count == 0 || visit(context, out.batch, out.count));
}
