/* Gathers all occurrences of each word that enough members of a family have. */
#ifndef KMERD_WORDS_FAMILY_SEEDS_H
#define KMERD_WORDS_FAMILY_SEEDS_H

#include "engine/word.h"

/* The members are ranges of one genome's positions: its records or its files. */
typedef struct {
    const Genome *genome;
    const uint64_t *starts; /* count + 1 */
    uint64_t count, quorum;
    Strand strand; /* both or forward */
} Family;

/* The occurrences of one word, in order of position. With both strands the word is canonical. */
typedef struct {
    const uint64_t *items; /* of engine/scan.h, with positions */
    uint64_t count, support;
    uint32_t limbs;
    uint64_t place_mask;
    int thread;
} Seed;

typedef void SeedVisitor(void *context, const Seed *seed);

/* position * 2, plus 1 if the word is that of the reverse strand. */
ALWAYS_INLINE uint64_t seed_place(const Seed *seed, uint64_t index)
{
    return seed->items[(index + 1) * seed->limbs - 1] & seed->place_mask;
}

/* The member that holds `position`, searching from `member` on. */
ALWAYS_INLINE uint64_t family_member_at(const Family *family, uint64_t member, uint64_t position)
{
    if (position < family->starts[member + 1])
        return member;
    return member + last_at_most(family->starts + member, family->count - member, position);
}

/* The longest k whose items take one limb. */
uint32_t seeds_narrow_length(const Family *family);

bool seeds_visit(Job *job, const Family *family, uint32_t k, SeedVisitor *visit, void *context);

#endif
