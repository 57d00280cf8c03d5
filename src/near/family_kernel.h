/* Kernel template of near/family.c. */

KERNEL_INLINE uint64_t KERNEL(enrol_items)(Family *restrict family, uint64_t *restrict items,
                                           uint64_t count, uint32_t most, uint64_t weight,
                                           uint32_t limbs, uint32_t stride)
{
    const Seed *restrict seed = family->seed;
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t item = items[i * stride];
        uint64_t context[MAX_CONTEXT_LIMBS];
        fetch_context(seed, items, i, count, context, limbs, stride);
        const Extent extent = item_extent(seed, item);
        if (family->count >> (family->slot_bits - 1))
            widen_slots(family);
        const uint32_t last_slot = (1U << family->slot_bits) - 1;
        uint32_t slot = context_slot(family, context, extent, limbs), number = 0;
        for (; (number = family->slots[slot]); slot = (slot + 1) & last_slot)
            if (word_equal(family->contexts + (uint64_t)(number - 1) * limbs, context, limbs) &&
                memcmp(&family->members[number - 1].extent, &extent, sizeof extent) == 0)
                break;
        if (!number) {
            if (family->count == most)
                return i;
            number = family->slots[slot] = ++family->count;
            word_copy(family->contexts + (uint64_t)(number - 1) * limbs, context, limbs);
            family->members[number - 1] =
                (Member){.item = item, .views = views_within(seed, extent), .extent = extent};
        }
        family->members[number - 1].weight += weight;
        items[i * stride] = (item & UINT64_MAX >> seed->key_bits) | (uint64_t)(number - 1)
                                                                        << (64 - seed->key_bits);
    }
    return count;
}

/* Adds items until the family would have more than `most` members, and returns how many it took.
 * Each then has its member's number in place of its hash. */
KERNEL_FUNCTION uint64_t KERNEL(enrol)(Family *family, uint64_t *items, uint64_t count,
                                       uint32_t most, uint64_t weight)
{
    WITH_WIDTHS(family->seed,
                return KERNEL(enrol_items)(family, items, count, most, weight, limbs, stride));
}

KERNEL_INLINE Standing KERNEL(standing_of)(const Family *family, const Member *member,
                                           uint32_t index, Goal goal)
{
    const Seed *seed = family->seed;
    const uint8_t open = member->open >> index & 1;
    if (goal != GOAL_LONGEST)
        return (Standing){.best = goal == GOAL_MARK && member->weight > 1, .goal = open};
    const uint32_t strand = family->variants.strand;
    const uint8_t room = (uint8_t)room_to_grow(seed, member->extent, &seed->views[index], strand);
    Standing standing = {.best = member->weight > 1 ? room + 1 : 0, .room = room};
    if (open && (member->item & ITEM_REVERSE) == strand) {
        const uint64_t row = 2 * (uint64_t)(member - family->members) + strand;
        standing.best = (uint8_t)family->values[row * seed->view_count + index];
        standing.goal = room + 1;
    }
    return standing;
}

/* Returns the earlier variant that equals the newest one, or else enters that one. */
KERNEL_INLINE uint32_t KERNEL(find_variant)(Family *family, uint32_t newest, uint32_t words)
{
    const Variants *variants = &family->variants;
    const uint32_t *own = variants->words + (uint64_t)newest * words;
    uint64_t hash = 0;
    for (uint32_t word = 0; word < words; word++)
        hash = mix_in(hash, own[word]);
    const uint32_t last_slot = (1U << family->slot_bits) - 1;
    uint32_t slot = (uint32_t)(hash >> (64 - family->slot_bits));
    for (; family->slots[slot]; slot = (slot + 1) & last_slot) {
        const uint32_t other = family->slots[slot] - 1;
        uint32_t differing = variants->standings[other].room ^ variants->standings[newest].room;
        for (uint32_t word = 0; word < words; word++)
            differing |= own[word] ^ variants->words[(uint64_t)other * words + word];
        if (!differing)
            return other;
    }
    family->slots[slot] = newest + 1;
    return newest;
}

KERNEL_INLINE void KERNEL(list_variants)(Family *restrict family, const uint32_t *kin,
                                         uint32_t size, uint32_t index, bool merged, Goal goal,
                                         uint32_t limbs, uint32_t words)
{
    Variants *variants = &family->variants;
    const View *view = variants->view;
    const uint32_t stretch = family->seed->search.stretch;
    uint32_t count = 0;
    for (uint32_t i = 0; i < size; i++) {
        Member *member = &family->members[kin[i]];
        if (!(member->views >> index & 1))
            continue;
        const uint64_t *context = family->contexts + (uint64_t)kin[i] * limbs;
        uint32_t *own = variants->words + (uint64_t)count * words;
        for (uint32_t word = 0; word < words; word++)
            own[word] = KERNEL(planes_of)(context, view->slices[word], limbs);
        if (goal == GOAL_LONGEST)
            own[words - 1] = own[words - 1] << stretch |
                             KERNEL(planes_of)(context, view->stretch[variants->strand], limbs);
        const Standing standing = KERNEL(standing_of)(family, member, index, goal);
        variants->standings[count] = standing;
        const uint32_t variant = merged ? KERNEL(find_variant)(family, count, words) : count;
        member->variant = variant;
        if (goal == GOAL_COUNT) {
            variants->weights[count] = variants->neighbours[count][0] = 0;
            variants->neighbours[count][1] = 0;
            variants->weights[variant] += member->weight;
            variants->standings[variant].goal |= standing.goal;
        } else if (variant != count) {
            variants->standings[variant].best = standing.room + 1;
        }
        count += variant == count;
    }
    variants->count = count;
}

KERNEL_INLINE void KERNEL(collect_answers)(const Family *family, const uint32_t *kin, uint32_t size,
                                           uint32_t index, Goal goal)
{
    const Variants *variants = &family->variants;
    const uint32_t views = family->seed->view_count;
    const uint16_t nowhere[MAX_WORDS] = {0};
    const uint32_t copies_count =
        goal == GOAL_COUNT ? KERNEL(counted_strands)(variants->view, nowhere, variants->view->words)
                           : 0;
    for (uint32_t i = 0; i < size; i++) {
        Member *member = &family->members[kin[i]];
        if (!(member->views >> index & 1))
            continue;
        uint64_t *values = goal == GOAL_MARK ? NULL : family->values + (uint64_t)kin[i] * 2 * views;
        uint64_t any = variants->standings[member->variant].best;
        if (goal == GOAL_LONGEST) {
            uint64_t *value = &values[variants->strand * views + index];
            const bool asked =
                member->open >> index & 1 && (member->item & ITEM_REVERSE) == variants->strand;
            const bool is_news = member->weight > 1 || (asked && any > *value);
            *value = any;
            any = is_news;
        }
        for (uint32_t strand = 0; goal == GOAL_COUNT && strand < 2; strand++) {
            const uint64_t copies = variants->weights[member->variant] - family->counts_itself;
            any |= values[strand * views + index] = variants->neighbours[member->variant][strand] +
                                                    (copies_count >> strand & 1) * copies;
        }
        /* Marks that are known already need not be written again. */
        member->found |=
            (uint64_t)(any != 0) << index & (goal == GOAL_MARK ? member->open : UINT64_MAX);
    }
}

KERNEL_INLINE void KERNEL(search_view)(Family *family, const uint32_t *kin, uint32_t size,
                                       uint32_t index, Goal goal)
{
    const Seed *seed = family->seed;
    const View *view = family->variants.view = &seed->views[index];
    uint32_t open = 0;
    for (uint32_t i = 0; size > WORTH_MERGING && i < size; i++)
        open += family->members[kin[i]].open >> index & 1;
    const bool merged = goal == GOAL_COUNT || open > WORTH_MERGING;
    if (merged)
        clear_slots(family, size);
    if (seed->limbs == 1 && view->words == 1)
        KERNEL(list_variants)(family, kin, size, index, merged, goal, 1, 1);
    else if (view->words == 1)
        KERNEL(list_variants)(family, kin, size, index, merged, goal, seed->limbs, 1);
    else
        KERNEL(list_variants)(family, kin, size, index, merged, goal, seed->limbs, view->words);
    variants_search(&family->variants, family->tier);
    KERNEL(collect_answers)(family, kin, size, index, goal);
}

KERNEL_FUNCTION void KERNEL(search_kin)(Family *family, const uint32_t *kin, uint32_t size)
{
    const Seed *seed = family->seed;
    const Goal goal = seed->search.goal;
    uint64_t views = 0;
    for (uint32_t i = 0; goal != GOAL_COUNT && i < min_u32(size, PREFETCH_AHEAD); i++)
        prefetch_answers(seed, family->members[kin[i]].item, goal);
    for (uint32_t i = 0; i < size; i++) {
        Member *member = &family->members[kin[i]];
        if (goal != GOAL_COUNT)
            prefetch_answers(seed, family->members[kin[min_u32(i + PREFETCH_AHEAD, size - 1)]].item,
                             goal);
        member->open = open_views(family, member);
        if (goal == GOAL_LONGEST)
            member->open = note_levels(family, member, member->open);
        const uint64_t copied = member->weight > 1 ? member->views : 0;
        member->found = goal == GOAL_MARK ? copied : 0;
        views |= member->open | (goal == GOAL_MARK ? 0 : copied);
    }
    for (; views; views &= views - 1) {
        const uint32_t index = trailing_zeros(views);
        if (goal == GOAL_MARK)
            KERNEL(search_view)(family, kin, size, index, GOAL_MARK);
        else if (goal == GOAL_COUNT)
            KERNEL(search_view)(family, kin, size, index, GOAL_COUNT);
        for (uint32_t strand = 0; goal == GOAL_LONGEST && strand < 2; strand++) {
            family->variants.strand = strand;
            KERNEL(search_view)(family, kin, size, index, GOAL_LONGEST);
        }
    }
}

/* Hashes collide now and then, so the members are first parted by their bases under the shape. */
KERNEL_FUNCTION void KERNEL(search_members)(Family *family)
{
    const Seed *seed = family->seed;
    uint32_t *kin = family->kin;
    for (uint32_t i = 0; i < family->count; i++)
        kin[i] = i;
    for (uint32_t first = 0, end = 0; first < family->count; first = end) {
        const uint64_t *leader = family->contexts + (uint64_t)kin[first] * seed->limbs;
        for (uint32_t i = first; i < family->count; i++) {
            const uint32_t member = kin[i];
            const uint64_t *context = family->contexts + (uint64_t)member * seed->limbs;
            uint64_t differing = 0;
            for (uint32_t limb = 0; limb < seed->limbs; limb++)
                differing |= differing_bases(leader[limb], context[limb]) & seed->shape[limb];
            if (!differing) {
                kin[i] = kin[end];
                kin[end++] = member;
            }
        }
        KERNEL(search_kin)(family, kin + first, end - first);
    }
}
