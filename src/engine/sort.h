/* The radix sort of items (engine/items.h). */
#ifndef KMERD_ENGINE_SORT_H
#define KMERD_ENGINE_SORT_H

#include "base/job.h"
#include "engine/items.h"
#include "engine/word.h"

typedef struct {
    uint32_t limbs;
    uint32_t key_bits; /* items sort by this many top bits; ties come in no fixed order */
} ItemShape;

/* With less scratch than items, the first splits are made in place, which is slower. Any amount
 * works, none included. */
void sort_items(uint64_t *items, uint64_t count, ItemShape shape, uint64_t *scratch,
                uint64_t scratch_items);

/* The same, when the keys are known to fill `range` fairly well. */
void sort_items_in_range(uint64_t *items, uint64_t count, ItemShape shape, KeyRange range,
                         uint64_t *scratch, uint64_t scratch_items);

/* One array on all of the job's threads, through a second array if the memory cap has room. */
bool sort_parallel(Job *job, uint64_t *items, uint64_t count, ItemShape shape);

/* How many of `count` sorted words are below `word`. */
ALWAYS_INLINE uint64_t words_below(const uint64_t *words, uint64_t count, const uint64_t *word,
                                   uint32_t limbs)
{
    uint64_t low = 0;
    for (; count > 1; count -= count / 2) {
        const uint64_t *middle = words + (low + count / 2 - 1) * limbs;
        const bool below = limbs == 1 ? middle[0] < word[0] : word_compare(middle, word, limbs) < 0;
        low += count / 2 & -(uint64_t)below;
    }
    return low + (count == 1 && word_compare(words + low * limbs, word, limbs) < 0);
}

/* The first of the sorted items from `from` on that is not before `target`, comparing `key_limbs`
 * limbs. It doubles its stride first, so a short jump is cheap. */
ALWAYS_INLINE uint64_t items_seek(const uint64_t *items, uint64_t from, uint64_t end,
                                  uint32_t limbs, const uint64_t *target, uint32_t key_limbs)
{
    uint64_t stride = 1;
    for (; stride <= end - from &&
           word_compare(items + (from + stride - 1) * limbs, target, key_limbs) < 0;
         stride *= 2)
        from += stride;
    for (end = min_u64(end, from + stride - 1); from < end;) {
        const uint64_t middle = from + (end - from) / 2;
        if (word_compare(items + middle * limbs, target, key_limbs) < 0)
            from = middle + 1;
        else
            end = middle;
    }
    return from;
}

#endif
