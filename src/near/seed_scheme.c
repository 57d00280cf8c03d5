#include "near/seed_scheme.h"

#include "base/subsets.h"

#include <math.h>

#define MAX_PIECES 12U

/* Nanoseconds, which the choice of a method for `unique` compares with its own. */
#define LOOKUP_COST 1.3
#define LARGE_LOOKUP_COST 4.0 /* once the filters outgrow the L2 cache */
#define LARGE_INDEX 200000.0
#define BUCKET_COST 10.0
#define CANDIDATE_COST 2.5
#define BUILD_COST 120.0
#define BIT_STEP_COST 0.0006

/* Skew and repeats make real seeds collide as if there were fewer than four bases. */
#define EFFECTIVE_BASES 3.5

static double collision_chance(const SeedScheme *scheme)
{
    return pow(EFFECTIVE_BASES, -(double)(scheme->clean * scheme->piece_length));
}

double seed_entry_cost(const SeedScheme *scheme, uint64_t positions)
{
    return BUILD_COST + (double)positions * collision_chance(scheme) * CANDIDATE_COST;
}

/* A vector of windows is given up after about 6 + 2m places, and a place takes 5 + 2m steps. */
double seedless_cost(uint64_t positions, uint32_t length, uint32_t m)
{
    return (double)positions * min_u32(length, 6 + 2 * m) * (5 + 2 * m) * BIT_STEP_COST;
}

static double scheme_cost(const SeedScheme *scheme, SeedProblem problem)
{
    const double entries = (double)problem.sides * scheme->seeds;
    const double buckets = fmin(entries * collision_chance(scheme), scheme->shapes);
    const double lookup = entries > LARGE_INDEX ? LARGE_LOOKUP_COST : LOOKUP_COST;
    return (double)problem.positions * (scheme->shapes * lookup + buckets * BUCKET_COST) +
           entries * seed_entry_cost(scheme, problem.positions);
}

SeedScheme seed_scheme_choose(SeedProblem problem)
{
    const uint32_t m = problem.m;
    SeedScheme best = {.cost = (double)problem.sides *
                               seedless_cost(problem.positions, problem.length, m)};
    for (uint32_t blocks = 1; blocks <= m + 1; blocks++) {
        const uint32_t stride = problem.length / blocks, errors = m / blocks;
        for (uint32_t pieces = errors + 1; pieces <= min_u32(MAX_PIECES, stride); pieces++) {
            const uint32_t clean = pieces - errors;
            SeedScheme scheme = {.blocks = blocks,
                                 .block_stride = stride,
                                 .pieces = pieces,
                                 .piece_length = min_u32(stride, 32) / pieces,
                                 .clean = clean,
                                 .shapes = (uint32_t)binomial(pieces - 1, clean - 1),
                                 .seeds = blocks * (uint32_t)binomial(pieces, clean)};
            scheme.cost = scheme_cost(&scheme, problem);
            if (scheme.seeds <= max_u64(problem.max_seeds, m + 1) && scheme.cost < best.cost)
                best = scheme;
        }
    }
    return best;
}
