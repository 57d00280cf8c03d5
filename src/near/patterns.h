/* Patterns of up to 256 IUPAC codes. Each has two sides: side 2p is pattern p as written, and side
 * 2p + 1 is its reverse complement. */
#ifndef KMERD_NEAR_PATTERNS_H
#define KMERD_NEAR_PATTERNS_H

#include "engine/word.h"

#define MAX_PATTERNS ((uint64_t)1 << 31)

/* The bases that 32 places refuse, laid out like a word's limb. The upper bit of a place stands for
 * A or G and the lower for C or T. Places past the pattern's end refuse nothing. */
typedef struct {
    uint64_t ac, gt;
} PatternLimb;

typedef struct {
    uint64_t first_limb; /* the reverse side's follow the forward side's */
    uint32_t length;
    bool is_vague;   /* some code stands for several bases */
    bool is_retired; /* new indexes leave it out */
} Pattern;

/* {0} is empty. */
typedef struct {
    Pattern *items;
    uint64_t count, capacity;
    PatternLimb *limbs;
    uint64_t limb_count, limb_capacity;
} PatternSet;

/* Bit b is set if the letter, in either case, stands for base b; 0 if it is no IUPAC code. */
uint32_t iupac_bases(char letter);

/* `letters` are from 1 to MAX_K IUPAC codes. */
bool patterns_add(Job *job, PatternSet *set, const char *letters, uint32_t length);
bool patterns_add_word(Job *job, PatternSet *set, const uint64_t *word, uint32_t k);
void patterns_free(Job *job, PatternSet *set);

ALWAYS_INLINE const PatternLimb *side_limbs(const PatternSet *set, uint64_t side)
{
    const Pattern *pattern = &set->items[side / 2];
    return set->limbs + pattern->first_limb + side % 2 * word_limbs(pattern->length);
}

/* Bit b is set if the place refuses base b. */
ALWAYS_INLINE uint32_t refused_bases(PatternLimb limb, uint32_t place)
{
    const uint64_t ac = limb.ac >> (62 - 2 * place), gt = limb.gt >> (62 - 2 * place);
    return (uint32_t)((ac >> 1 & 1) | (ac & 1) << 1 | (gt & 2) << 1 | (gt & 1) << 3);
}

/* The mismatches of a side with the bases at `start`. `places` gets BASE_LOW_BITS of them. */
ALWAYS_INLINE uint32_t side_mismatches(const PatternSet *set, uint64_t side, const Genome *genome,
                                       uint64_t start, uint64_t *places)
{
    const PatternLimb *limbs = side_limbs(set, side);
    uint32_t mismatches = 0;
    for (uint32_t i = 0; i < word_limbs(set->items[side / 2].length); i++) {
        const uint64_t bases = genome_bases_at(genome, start + 32 * i);
        const uint64_t is_gt = (bases >> 1 & BASE_LOW_BITS) * 3;
        const uint64_t pair = (limbs[i].ac & ~is_gt) | (limbs[i].gt & is_gt);
        places[i] = ((pair & bases) | (pair >> 1 & ~bases)) & BASE_LOW_BITS;
        mismatches += count_ones(places[i]);
    }
    return mismatches;
}

#endif
