/* A near pair agrees on one of any m + 1 disjoint sets of columns. So a large set of variants is
 * sorted by each of m + 1 parts of its varying columns in turn, and each run is searched alone.
 * Close copies of one consensus would mostly stay together, and are listed by mutation instead. */
#include "near/variants.h"

#include "engine/sort.h"
#include "near/context.h"
#include "near/mutations.h"

#define MAX_DEPTH 16U
#define TALLY_BITS 10U
/* The first variants are the commonest, and settle most of the open ones. */
#define COMMONEST 64U
/* Splitting costs about as much for each variant and part as comparing with this many others. */
#define SPLIT_COST 100U

typedef struct {
    uint16_t parts[MAX_MISMATCHES + 1][MAX_WORDS];
    uint32_t current;
} Split;

typedef struct {
    Variants variants;
    SimdTier tier;
    uint32_t m, words, stretch;
    Goal goal;
    uint32_t depth;
    Split splits[MAX_DEPTH];
} Solver;

ALWAYS_INLINE const uint32_t *words_of(const Solver *solver, uint32_t variant, uint32_t words)
{
    return solver->variants.words + (uint64_t)variant * words;
}

/* The columns of the last word that belong to a window that has grown by this many. */
ALWAYS_INLINE uint16_t columns_when_grown(const Solver *solver, uint32_t grown)
{
    const uint32_t beyond = (1U << (solver->stretch - grown)) - 1;
    return (uint16_t) ~(solver->variants.strand ? beyond << grown : beyond);
}

/* Whether each split reached this pair through the first part that it agrees on. */
ALWAYS_INLINE bool is_first_meeting(const Solver *solver, const uint16_t *differing, uint32_t words)
{
    bool first = true;
    for (const Split *split = solver->splits; split < solver->splits + solver->depth; split++) {
        for (uint32_t part = 0; part <= split->current; part++) {
            uint32_t missed = 0;
            for (uint32_t word = 0; word < words; word++)
                missed |= differing[word] & split->parts[part][word];
            first &= (missed == 0) == (part == split->current);
        }
    }
    return first;
}

#define KERNEL_TEMPLATE "near/compare_kernel.h"
#include "base/simd_each.h"
#define KERNEL_TEMPLATE "near/variants_kernel.h"
#include "base/simd_each.h" /* NOLINT(readability-duplicate-include) */

static uint32_t count_open(const Solver *solver, const uint64_t *order, uint32_t count)
{
    uint32_t open = 0;
    for (uint32_t i = 0; i < count; i++)
        open += is_open(solver->variants.standings[variant_of(order[i])]);
    return open;
}

/* The columns that vary and that every open variant must match on; returns their number. */
static uint32_t find_varying(const Solver *solver, const uint64_t *order, uint32_t count,
                             uint16_t *varying)
{
    const uint32_t words = solver->words, *first = words_of(solver, variant_of(order[0]), words);
    uint32_t least_grown = solver->stretch, total = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *own = words_of(solver, variant_of(order[i]), words);
        for (uint32_t word = 0; word < words; word++)
            varying[word] |= differing_columns(own[word], first[word]);
        const Standing standing = solver->variants.standings[variant_of(order[i])];
        least_grown = min_u32(least_grown, is_open(standing) ? standing.best : UINT32_MAX);
    }
    varying[words - 1] &= columns_when_grown(solver, least_grown);
    for (uint32_t word = 0; word < words; word++)
        total += count_ones(varying[word]);
    return total;
}

static void deal_columns(const Solver *solver, const uint16_t *varying, Split *split)
{
    *split = (Split){0};
    for (uint32_t word = 0, dealt = 0; word < solver->words; word++)
        for (uint32_t rest = varying[word]; rest; rest &= rest - 1)
            split->parts[dealt++ % (solver->m + 1)][word] |= (uint16_t)(rest & -rest);
}

ALWAYS_INLINE uint32_t hash_part(const Solver *solver, uint32_t variant, const uint16_t *part)
{
    const uint32_t *own = words_of(solver, variant, solver->words);
    uint64_t hash = 0;
    for (uint32_t word = 0; word < solver->words; word++)
        hash = hash_step(hash, own[word] & part[word] * 0x10001U);
    return (uint32_t)(hash >> 32);
}

/* The comparisons that the split would leave. Copies of a repeat crowd into the runs of their
 * consensus, so this must be counted and cannot be predicted. */
static uint64_t pairs_left(const Solver *solver, const uint64_t *order, uint32_t count,
                           const Split *split)
{
    uint64_t pairs = 0;
    for (uint32_t part = 0; part <= solver->m; part++) {
        uint32_t all[1U << TALLY_BITS] = {0}, open[1U << TALLY_BITS] = {0};
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t variant = variant_of(order[i]);
            const uint32_t bin =
                hash_part(solver, variant, split->parts[part]) >> (32 - TALLY_BITS);
            all[bin]++;
            open[bin] += is_open(solver->variants.standings[variant]);
        }
        for (uint32_t bin = 0; bin < COUNT_OF(all); bin++)
            pairs += (uint64_t)all[bin] * open[bin];
    }
    return pairs;
}

static void search_set(Solver *solver, uint64_t *order, uint32_t count);

static void search_parts(Solver *solver, uint64_t *order, uint32_t count)
{
    Split *split = &solver->splits[solver->depth++];
    for (split->current = 0; split->current <= solver->m; split->current++) {
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t variant = variant_of(order[i]);
            order[i] =
                (uint64_t)hash_part(solver, variant, split->parts[split->current]) << 32 | variant;
        }
        sort_items_in_range(order, count, (ItemShape){1, 32}, ALL_KEYS, solver->variants.spare,
                            count);
        for (uint32_t first = 0, end = 0; first < count; first = end) {
            while (end < count && order[end] >> 32 == order[first] >> 32)
                end++;
            if (end - first > 1)
                search_set(solver, order + first, end - first);
        }
    }
    solver->depth--;
}

/* Two variants that share no mutation differ in all the columns in which either is mutated. So a
 * near pair shares one, or else both have at most m. */
static void search_mutations(Solver *solver, Mutations *mutations)
{
    uint64_t *list = solver->variants.lists, *const order = mutations->order;
    solver->variants.lists += mutations->count;
    solver->depth++;
    mutations_queue(mutations, (uint32_t *)(void *)(list + mutations->count / 2));
    for (uint32_t size = 0; mutations_next_list(mutations, list, &size);)
        search_set(solver, list, size);
    solver->depth--;
    solver->variants.lists = list;
    const uint32_t light = mutations_light_first(mutations);
    if (light > 1 && count_open(solver, order, light))
        SIMD_PICK(solver->tier, compare_all)(solver, order, light, light);
}

/* Searches the set through smaller ones, unless comparing `outright` pairs is cheaper. */
static bool search_divided(Solver *solver, uint64_t *order, uint32_t count, uint64_t outright,
                           uint32_t overhead)
{
    Mutations mutations = {.variants = &solver->variants, .order = order, .count = count};
    const uint32_t columns = find_varying(solver, order, count, mutations.columns);
    /* Counting would have to charge each pair to one list; few columns have few variants. */
    const uint64_t by_mutations = solver->goal != GOAL_COUNT && columns > WORD_COLUMNS
                                      ? mutations_plan(&mutations, SPLIT_COST / 4)
                                      : UINT64_MAX;
    Split *split = &solver->splits[solver->depth];
    uint64_t by_parts = (uint64_t)overhead * count;
    if (by_parts < by_mutations && by_mutations > outright / 8) {
        deal_columns(solver, mutations.columns, split);
        by_parts += pairs_left(solver, order, count, split);
    } else {
        by_parts = UINT64_MAX;
    }
    if (min_u64(by_parts, by_mutations) >= outright - outright / 8)
        return false;
    if (by_parts < by_mutations)
        search_parts(solver, order, count);
    else
        search_mutations(solver, &mutations);
    return true;
}

static void search_set(Solver *solver, uint64_t *order, uint32_t count)
{
    /* Counting visits each pair once, where searching comes at it from both sides. */
    const uint32_t overhead = (solver->m + 1) * SPLIT_COST * (solver->goal == GOAL_COUNT ? 2 : 1);
    uint32_t open = count_open(solver, order, count);
    if (open > 2 * overhead && solver->goal != GOAL_COUNT && solver->depth == 0) {
        SIMD_PICK(solver->tier, compare_all)(solver, order, count, COMMONEST);
        open = count_open(solver, order, count);
    }
    if (open > 2 * overhead && solver->depth < MAX_DEPTH &&
        search_divided(solver, order, count, (uint64_t)open * count, overhead))
        return;
    if (open)
        SIMD_PICK(solver->tier, compare_all)(solver, order, count, count);
}

void variants_search(const Variants *variants, SimdTier tier)
{
    Solver solver; /* its splits are large, and are filled as they are needed */
    solver.variants = *variants;
    solver.tier = tier;
    solver.m = variants->seed->m;
    solver.words = variants->view->words;
    solver.stretch = variants->seed->search.stretch;
    solver.goal = variants->seed->search.goal;
    solver.depth = 0;
    for (uint32_t i = 0; i < variants->count; i++)
        variants->order[i] = i;
    if (variants->count > 1)
        search_set(&solver, variants->order, variants->count);
}
