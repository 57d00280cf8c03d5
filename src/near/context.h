/* What an item of the seed search stands for in the genome: its context, its windows, and the
 * places where their answers go. */
#ifndef KMERD_NEAR_CONTEXT_H
#define KMERD_NEAR_CONTEXT_H

#include "engine/bitset.h"
#include "engine/windows.h"
#include "near/spaced_seed.h"

#define PREFETCH_AHEAD 24U

/* Runs `statement` with `limbs` standing for those of a context and `stride` for those of an item,
 * so that the compiler unrolls inline functions for the common widths. */
#define WITH_WIDTHS(seed, statement)                                                               \
    do {                                                                                           \
        if ((seed)->item_limbs == 2) {                                                             \
            enum { limbs = 1, stride = 2 };                                                        \
            statement;                                                                             \
        } else {                                                                                   \
            enum { stride = 1 };                                                                   \
            const uint32_t limbs = (seed)->limbs;                                                  \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

/* The columns of a context, from `begin` up to `end`, that no gap cuts off from the shape. */
typedef struct {
    uint16_t begin, end;
} Extent;

/* The 64 bits of a bit-set from `index`, which may have wrapped below zero. */
ALWAYS_INLINE uint64_t bits_from(const uint64_t *set, uint64_t index)
{
    if (__builtin_expect((int64_t)index < 0, 0))
        return -index < 64 ? bitset_word(set, 0) << -index : 0;
    return bitset_word(set, index / 64) >> index % 64 | bitset_word(set, index / 64 + 1)
                                                            << 1 << (63 - index % 64);
}

ALWAYS_INLINE uint64_t item_position(const Seed *seed, uint64_t item)
{
    return item << seed->key_bits >> seed->key_bits >> ITEM_FLAG_BITS;
}

ALWAYS_INLINE void prefetch_context(const Seed *seed, uint64_t item, uint32_t limbs)
{
    const uint64_t *first =
        seed->search.genome.bases + ((int64_t)(item_position(seed, item) - seed->margin) >> 5);
    __builtin_prefetch(first);
    __builtin_prefetch(first + limbs);
}

/* Reads either strand without a branch, since which one it is is a coin toss. */
ALWAYS_INLINE void read_context(const Seed *seed, uint64_t item, uint64_t *restrict context,
                                uint32_t limbs)
{
    const uint64_t reversed = -(item & ITEM_REVERSE), step = (32 ^ reversed) - reversed;
    uint64_t at =
        item_position(seed, item) - seed->margin + (((uint64_t)seed->width - 32) & reversed);
    for (uint32_t i = 0; i < limbs; i++, at += step) {
        const uint64_t limb = genome_bases_at(&seed->search.genome, at);
        context[i] = limb ^ ((limb ^ limb_reverse(limb)) & reversed);
    }
    context[limbs - 1] &= seed->last_limb;
}

/* The context of one of `count` items that are read in turn. */
ALWAYS_INLINE void fetch_context(const Seed *seed, const uint64_t *items, uint64_t index,
                                 uint64_t count, uint64_t *restrict context, uint32_t limbs,
                                 uint32_t stride)
{
    if (stride == 2) {
        context[0] = items[2 * index + 1];
        return;
    }
    for (uint64_t i = 0; index == 0 && i < min_u64(PREFETCH_AHEAD, count); i++)
        prefetch_context(seed, items[i], limbs);
    prefetch_context(seed, items[min_u64(index + PREFETCH_AHEAD, count - 1)], limbs);
    read_context(seed, items[index], context, limbs);
}

/* The 32 columns from `at`, which must lie within the context's limbs. */
ALWAYS_INLINE uint64_t context_from(const uint64_t *context, uint32_t at, uint32_t limbs)
{
    if (limbs == 1)
        return context[0];
    const uint32_t shift = at % 32 * 2;
    return context[at / 32] << shift | context[(at + 31) / 32] >> 1 >> (63 - shift);
}

ALWAYS_INLINE Extent item_extent(const Seed *seed, uint64_t item)
{
    if (__builtin_expect(!(item & ITEM_NEAR_GAP), 1))
        return (Extent){0, (uint16_t)seed->width};
    const uint64_t position = item_position(seed, item);
    const uint64_t sides[2] = {
        bases_before(&seed->search.genome, position, seed->margin),
        bases_after(&seed->search.genome, position + seed->span, seed->margin)};
    return (Extent){(uint16_t)(seed->margin - sides[item & ITEM_REVERSE]),
                    (uint16_t)(seed->margin + seed->span + sides[~item & ITEM_REVERSE])};
}

ALWAYS_INLINE uint64_t views_within(const Seed *seed, Extent extent)
{
    if (__builtin_expect((uint32_t)(extent.end - extent.begin) == seed->width, 1))
        return seed->all_views;
    uint64_t views = 0;
    for (uint32_t i = 0; i < seed->view_count; i++)
        if (seed->views[i].start >= extent.begin && seed->views[i].start + seed->k <= extent.end)
            views |= (uint64_t)1 << i;
    return views;
}

/* The columns that a view within the extent can grow by, for an item on this strand. */
ALWAYS_INLINE uint32_t room_to_grow(const Seed *seed, Extent extent, const View *view,
                                    uint32_t strand)
{
    return min_u32(seed->search.stretch,
                   strand ? view->start - extent.begin : extent.end - view->start - seed->k);
}

/* Where the window of a view starts in the genome. */
ALWAYS_INLINE uint64_t view_position(const Seed *seed, uint64_t item, uint32_t view)
{
    const uint32_t start = seed->views[view].start;
    return item_position(seed, item) - seed->margin +
           (item & ITEM_REVERSE ? seed->width - seed->k - start : start);
}

/* For views that adjoin: the lowest start among them. It may wrap below zero. */
ALWAYS_INLINE uint64_t lowest_position(const Seed *seed, uint64_t item)
{
    return view_position(seed, item, (seed->view_count - 1) & -(uint32_t)(item & ITEM_REVERSE));
}

/* For views that adjoin: turns bits by view into bits by position, and back. */
ALWAYS_INLINE uint64_t orient_views(const Seed *seed, uint64_t item, uint64_t bits)
{
    const uint64_t mirrored = bits_reverse(bits) >> (64 - seed->view_count);
    return bits ^ ((bits ^ mirrored) & -(item & ITEM_REVERSE));
}

/* Those of `views`, which must be windows, whose starts are in the bit-set. */
ALWAYS_INLINE uint64_t views_in_set(const Seed *seed, uint64_t item, uint64_t views,
                                    const uint64_t *set)
{
    if (seed->views_adjoin)
        return views & orient_views(seed, item,
                                    bits_from(set, lowest_position(seed, item)) & seed->all_views);
    for (uint64_t rest = views; rest; rest &= rest - 1)
        views ^=
            bitset_test(set, view_position(seed, item, trailing_zeros(rest))) ? 0 : rest & -rest;
    return views;
}

ALWAYS_INLINE bool is_reported(const NearRequest *request, uint64_t position)
{
    return position - request->begin < request->end - request->begin;
}

ALWAYS_INLINE uint8_t *level_at(const Search *search, uint64_t position)
{
    return &search->levels[position - search->request->begin];
}

ALWAYS_INLINE void prefetch_answers(const Seed *seed, uint64_t item, Goal goal)
{
    const Search *search = &seed->search;
    const uint64_t position = item_position(seed, item), near = position - min_u64(position, 2);
    if (goal == GOAL_MARK)
        __builtin_prefetch(&search->marks[near / 64]);
    else if (goal == GOAL_LONGEST && is_reported(search->request, near))
        __builtin_prefetch(level_at(search, near));
    else if (goal == GOAL_COUNT && is_reported(search->request, near))
        __builtin_prefetch(&search->counts->low[near - search->counts->begin], 1);
}

ALWAYS_INLINE void mark_views(const Seed *seed, uint64_t item, uint64_t views)
{
    uint64_t *marks = seed->search.marks;
    const uint64_t lowest = lowest_position(seed, item);
    if (seed->views_adjoin && (int64_t)lowest >= 0) {
        const uint64_t bits = orient_views(seed, item, views);
        bitset_set_word(marks, lowest / 64, bits << lowest % 64);
        if (lowest % 64 + seed->view_count > 64)
            bitset_set_word(marks, lowest / 64 + 1, bits >> (64 - lowest % 64));
        return;
    }
    for (; views; views &= views - 1)
        bitset_set(marks, view_position(seed, item, trailing_zeros(views)));
}

/* `grown` is one more than the columns that the window can grow by, or 0 if it has no neighbour. */
ALWAYS_INLINE void raise_level(const Search *search, uint64_t position, uint64_t grown)
{
    if (!grown || !is_reported(search->request, position))
        return;
    const uint8_t level = (uint8_t)(search->level + grown - 1);
    uint8_t *place = level_at(search, position), old = __atomic_load_n(place, __ATOMIC_RELAXED);
    while (old < level && !__atomic_compare_exchange_n(place, &old, level, true, __ATOMIC_RELAXED,
                                                       __ATOMIC_RELAXED)) {
    }
}

/* Records what was found for some views of an item. `values` has an entry for each view. */
ALWAYS_INLINE void give_answers(const Seed *seed, uint64_t item, uint64_t views,
                                const uint64_t *values, Goal goal)
{
    if (goal == GOAL_MARK) {
        mark_views(seed, item, views);
        return;
    }
    if (item & ITEM_SILENT)
        return;
    for (; views; views &= views - 1) {
        const uint32_t view = trailing_zeros(views);
        const uint64_t position = view_position(seed, item, view);
        if (goal == GOAL_LONGEST)
            raise_level(&seed->search, position, values[view]);
        else if (values[view])
            near_counts_add(seed->search.counts, position, values[view]);
    }
}

#endif
