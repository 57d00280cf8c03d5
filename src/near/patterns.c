#include "near/patterns.h"

#include "base/memory.h"

uint32_t iupac_bases(char letter)
{
    static const uint8_t bases[128] = {
        ['A'] = 1,  ['C'] = 2,  ['G'] = 4,  ['T'] = 8, ['U'] = 8,  ['M'] = 3,
        ['R'] = 5,  ['S'] = 6,  ['V'] = 7,  ['W'] = 9, ['Y'] = 10, ['H'] = 11,
        ['K'] = 12, ['D'] = 13, ['B'] = 14, ['N'] = 15};
    const uint8_t code = (uint8_t)letter;
    return code < 128 ? bases[code >= 'a' ? code - ('a' - 'A') : code] : 0;
}

/* Returns the zeroed limbs of both sides. */
static PatternLimb *append(Job *job, PatternSet *set, uint32_t length, bool is_vague)
{
    const uint64_t first = set->limb_count, end = first + 2 * word_limbs(length);
    if (set->count == MAX_PATTERNS) {
        job_set_error(job, false, "there are over two billion patterns; split the list");
        return NULL;
    }
    if (!memory_grow(job, &set->items, &set->capacity, set->count + 1, sizeof *set->items) ||
        !memory_grow(job, &set->limbs, &set->limb_capacity, end, sizeof *set->limbs))
        return NULL;
    set->items[set->count++] = (Pattern){first, length, is_vague, false};
    set->limb_count = end;
    return set->limbs + first;
}

static void refuse(PatternLimb *limbs, uint32_t place, uint64_t a, uint64_t c, uint64_t g,
                   uint64_t t)
{
    limbs[place / 32].ac |= (a << 1 | c) << (62 - place % 32 * 2);
    limbs[place / 32].gt |= (g << 1 | t) << (62 - place % 32 * 2);
}

bool patterns_add(Job *job, PatternSet *set, const char *letters, uint32_t length)
{
    PatternLimb *limbs = append(job, set, length, false);
    if (!limbs)
        return false;
    for (uint32_t place = 0; place < length; place++) {
        const uint32_t allowed = iupac_bases(letters[place]), refused = ~allowed;
        const uint64_t a = refused & 1, c = refused >> 1 & 1;
        const uint64_t g = refused >> 2 & 1, t = refused >> 3 & 1;
        refuse(limbs, place, a, c, g, t);
        refuse(limbs + word_limbs(length), length - 1 - place, t, g, c, a);
        set->items[set->count - 1].is_vague |= (allowed & (allowed - 1)) != 0;
    }
    return true;
}

static void refuse_all_but(PatternLimb *limbs, const uint64_t *word, uint32_t k)
{
    for (uint32_t i = 0; i < word_limbs(k); i++) {
        const uint64_t high = word[i] >> 1 & BASE_LOW_BITS, low = word[i] & BASE_LOW_BITS;
        const uint64_t pair = (low ^ BASE_LOW_BITS) << 1 | low, used = high_bits(2 * (k - 32 * i));
        limbs[i] = (PatternLimb){~(pair & ~(high * 3)) & used, ~(pair & high * 3) & used};
    }
}

bool patterns_add_word(Job *job, PatternSet *set, const uint64_t *word, uint32_t k)
{
    PatternLimb *limbs = append(job, set, k, false);
    if (!limbs)
        return false;
    uint64_t reverse[MAX_LIMBS] = {0};
    word_reverse(word, k, reverse);
    refuse_all_but(limbs, word, k);
    refuse_all_but(limbs + word_limbs(k), reverse, k);
    return true;
}

void patterns_free(Job *job, PatternSet *set)
{
    memory_free(job, set->items);
    memory_free(job, set->limbs);
    *set = (PatternSet){0};
}
