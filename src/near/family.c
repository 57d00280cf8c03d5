#include "near/family.h"

#include "near/context.h"
#include "near/variants.h"

/* Merging equal windows costs about as much as searching for this many. */
#define WORTH_MERGING 96U
#define FIRST_SLOTS 8191U

typedef struct {
    uint64_t item;   /* the first */
    uint64_t weight; /* the items that are matched against */
    uint64_t views;  /* that are windows */
    uint64_t open, found;
    Extent extent;
    uint32_t variant;
} Member;

typedef struct {
    const Seed *seed;
    SimdTier tier;
    uint32_t capacity, count;
    bool counts_itself; /* the items that get answers are among the weights */
    uint32_t answered;  /* if not, they are those of this many first members */
    Member *members;
    uint64_t *contexts; /* [member][limb] */
    uint64_t *values;   /* [member][strand][view] */
    uint32_t *kin;      /* the members, those with the same bases under the shape together */
    uint32_t *slots;    /* a hash table of numbers plus one */
    uint32_t slot_bits;
    Variants variants;
} Family;

static void *carve(char *bytes, uint64_t *used, uint64_t count, uint64_t size)
{
    void *start = bytes ? bytes + *used : NULL;
    *used += round_up(count * size, CACHE_LINE);
    return start;
}

/* Packs the arrays for each family anew, so that a small one stays in the cache. */
static uint64_t lay_out(Family *family, char *bytes, uint64_t members)
{
    const Seed *seed = family->seed;
    const Goal goal = seed->search.goal;
    Variants *variants = &family->variants;
    uint64_t used = 0;
    family->members = carve(bytes, &used, members, sizeof(Member));
    family->contexts = carve(bytes, &used, members * seed->limbs, sizeof(uint64_t));
    family->values = carve(bytes, &used, goal == GOAL_MARK ? 0 : members * 2 * seed->view_count,
                           sizeof(uint64_t));
    family->kin = carve(bytes, &used, members, sizeof(uint32_t));
    family->slots = carve(bytes, &used, 4 * members, sizeof(uint32_t));
    variants->words = carve(bytes, &used, members * seed->most_words, sizeof(uint32_t));
    variants->standings = carve(bytes, &used, members, sizeof(Standing));
    variants->weights = carve(bytes, &used, goal == GOAL_COUNT ? members : 0, sizeof(uint64_t));
    variants->neighbours =
        carve(bytes, &used, goal == GOAL_COUNT ? members : 0, sizeof *variants->neighbours);
    variants->order = carve(bytes, &used, members, sizeof(uint64_t));
    variants->spare = carve(bytes, &used, members, sizeof(uint64_t));
    variants->lists =
        carve(bytes, &used, goal != GOAL_COUNT && seed->most_words > 1 ? 2 * members : 0,
              sizeof(uint64_t));
    variants->listed = carve(bytes, &used, members, sizeof(uint32_t));
    variants->planes =
        carve(bytes, &used, (members + VARIANT_PADDING) * 2 * seed->most_words, sizeof(uint16_t));
    return used;
}

uint64_t family_room_bytes(const Seed *seed, uint64_t members)
{
    Family family = {.seed = seed};
    return lay_out(&family, NULL, members);
}

uint64_t family_most_members(const Seed *seed)
{
    return (uint64_t)1 << min_u32(seed->key_bits, 26);
}

/* The table is then at most half full. */
static void clear_slots(Family *family, uint32_t entries)
{
    family->slot_bits = bit_length(entries) + 1;
    memset(family->slots, 0, sizeof *family->slots << family->slot_bits);
}

ALWAYS_INLINE uint64_t mix_in(uint64_t hash, uint64_t value)
{
    return hash_step(hash, value ^ value >> 32);
}

ALWAYS_INLINE uint32_t context_slot(const Family *family, const uint64_t *context, Extent extent,
                                    uint32_t limbs)
{
    uint64_t hash = ((uint64_t)extent.begin << 16 | extent.end) * HASH_FACTOR;
    for (uint32_t limb = 0; limb < limbs; limb++)
        hash = mix_in(hash, context[limb]);
    return (uint32_t)(hash >> (64 - family->slot_bits));
}

/* The table follows the members, who may be far fewer than the items. */
static void widen_slots(Family *family)
{
    const uint32_t limbs = family->seed->limbs;
    clear_slots(family, min_u32(4 * family->count, family->capacity));
    for (uint32_t member = 0; member < family->count; member++) {
        uint32_t slot = context_slot(family, family->contexts + (uint64_t)member * limbs,
                                     family->members[member].extent, limbs);
        while (family->slots[slot])
            slot = (slot + 1) & ((1U << family->slot_bits) - 1);
        family->slots[slot] = member + 1;
    }
}

/* Notes how far each of the member's `views` is known to grow; returns those that may grow more. */
static uint64_t note_levels(const Family *family, const Member *member, uint64_t views)
{
    const Seed *seed = family->seed;
    const uint64_t row = 2 * (uint64_t)(member - family->members) + (member->item & ITEM_REVERSE);
    for (uint64_t rest = views; rest; rest &= rest - 1) {
        const uint32_t view = trailing_zeros(rest);
        const uint8_t *known = level_at(&seed->search, view_position(seed, member->item, view));
        const uint32_t level = __atomic_load_n(known, __ATOMIC_RELAXED) + 1U;
        const uint32_t best = level - min_u32(level, seed->search.level);
        family->values[row * seed->view_count + view] = best;
        views ^= (uint64_t)(best > seed->search.stretch) << view;
    }
    return views;
}

ALWAYS_INLINE uint32_t member_of(const Seed *seed, uint64_t item)
{
    return (uint32_t)(item >> (64 - seed->key_bits));
}

/* Those of the member's windows whose answers may still change. */
static uint64_t open_views(const Family *family, const Member *member)
{
    const Seed *seed = family->seed;
    const Search *search = &seed->search;
    const NearRequest *request = search->request;
    uint64_t views = member->views;
    /* Items without weight may be any number, so the first cannot speak for them. */
    if (search->goal == GOAL_COUNT && !family->counts_itself)
        return member < family->members + family->answered ? views : 0;
    if (member->weight != 1)
        return search->goal == GOAL_COUNT ? views : 0;
    if (search->goal == GOAL_MARK)
        views &= ~views_in_set(seed, member->item, views, search->marks);
    if (request->wanted)
        views = views_in_set(seed, member->item, views, request->wanted);
    const uint64_t first = item_position(seed, member->item) - seed->margin;
    if (is_reported(request, first) && is_reported(request, first + seed->width))
        return views;
    for (uint64_t rest = views; rest; rest &= rest - 1)
        if (!is_reported(request, view_position(seed, member->item, trailing_zeros(rest))))
            views ^= rest & -rest;
    return views;
}

static void answer_items(const Family *family, const uint64_t *items, uint64_t count)
{
    const Seed *seed = family->seed;
    const Goal goal = seed->search.goal;
    for (uint64_t i = 0; i < count; i++) {
        prefetch_answers(seed, items[min_u64(i + PREFETCH_AHEAD, count - 1) * seed->item_limbs],
                         goal);
        const uint64_t item = items[i * seed->item_limbs];
        const Member *member = &family->members[member_of(seed, item)];
        const uint64_t row =
            goal == GOAL_MARK ? 0 : 2 * member_of(seed, item) + (item & ITEM_REVERSE);
        if (member->found)
            give_answers(seed, item, member->found, family->values + row * seed->view_count, goal);
    }
}

#define KERNEL_TEMPLATE "near/compare_kernel.h"
#include "base/simd_each.h"
#define KERNEL_TEMPLATE "near/family_kernel.h"
#include "base/simd_each.h" /* NOLINT(readability-duplicate-include) */

static void start_over(Family *family, bool counts_itself)
{
    family->count = 0;
    family->counts_itself = counts_itself;
    clear_slots(family, min_u32(family->capacity, FIRST_SLOTS));
}

void family_search(const Seed *seed, SimdTier tier, uint64_t *items, uint64_t count,
                   FamilyRoom room)
{
    Family family = {.seed = seed, .tier = tier, .variants = {.seed = seed}};
    family.capacity = (uint32_t)min_u64(count, room.members);
    (void)lay_out(&family, room.bytes, family.capacity);
    const uint32_t part = count <= room.members ? family.capacity : family.capacity / 2;
    for (uint64_t first = 0, size = 0; first < count; first += size) {
        uint64_t *own = items + first * seed->item_limbs;
        start_over(&family, true);
        size = SIMD_PICK(tier, enrol)(&family, own, count - first, part, 1);
        SIMD_PICK(tier, search_members)(&family);
        answer_items(&family, own, size);

        /* If that was only a part, it meets the rest a part at a time. */
        for (uint64_t other = first ? 0 : size; other < count;) {
            start_over(&family, false);
            (void)SIMD_PICK(tier, enrol)(&family, own, size, part, seed->search.goal != GOAL_COUNT);
            family.answered = family.count;
            other +=
                SIMD_PICK(tier, enrol)(&family, items + other * seed->item_limbs,
                                       (other < first ? first : count) - other, family.capacity, 1);
            SIMD_PICK(tier, search_members)(&family);
            answer_items(&family, own, size);
            other += other == first ? size : 0;
        }
    }
}
