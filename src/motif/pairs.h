/* The patterns that are consistent with two windows: rho(Li, Lj) in the PRUNER paper. */
#ifndef KMERD_MOTIF_PAIRS_H
#define KMERD_MOTIF_PAIRS_H

#include "base/subsets.h"
#include "motif/pattern.h"

/* The patterns that equal `first` outside `columns`, and inside them differ from each window in at
 * most its limit. */
typedef struct {
    Pattern first, second;
    uint64_t columns;
    uint32_t first_limit, second_limit;
} PatternPair;

/* Exact below 2^53. */
double pair_count(const PatternPair *pair);

/* The patterns within `mismatches` of both of two words that differ in `apart` bases. */
double pair_count_apart(uint32_t length, uint32_t mismatches, uint32_t apart);

/* Returns false to stop. */
typedef bool PatternVisitor(void *context, const Pattern *patterns, uint32_t count);

/* Visits each pattern once, in batches; false if the visitor stopped it. */
bool pair_enumerate(SimdTier simd, const PatternPair *pair, PatternVisitor *visit, void *context);

#endif
