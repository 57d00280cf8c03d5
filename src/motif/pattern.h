/* Words of up to 64 bases as two bit planes, in which a distance is one population count. */
#ifndef KMERD_MOTIF_PATTERN_H
#define KMERD_MOTIF_PATTERN_H

#include "engine/word.h"

#define MOTIF_MAX_LENGTH 64U
#define MOTIF_LIMBS 2U

/* The high and low bit of each base. A bit's place is its "column": the last base is column 0. */
typedef struct {
    uint64_t high, low;
} Pattern;

/* The columns in which two patterns differ. */
ALWAYS_INLINE uint64_t pattern_differences(Pattern a, Pattern b)
{
    return (a.high ^ b.high) | (a.low ^ b.low);
}

ALWAYS_INLINE uint32_t pattern_distance(Pattern a, Pattern b)
{
    return count_ones(pattern_differences(a, b));
}

ALWAYS_INLINE uint32_t pattern_base(Pattern pattern, uint32_t column)
{
    return (uint32_t)((pattern.high >> column & 1) << 1 | (pattern.low >> column & 1));
}

/* XORs `change` into the base of one column; 1, 2 and 3 give the three other bases. */
ALWAYS_INLINE Pattern pattern_change(Pattern pattern, uint32_t column, uint64_t change)
{
    return (Pattern){pattern.high ^ (change >> 1) << column, pattern.low ^ (change & 1) << column};
}

/* Moves bit i of the low 32 to bit 2i. */
ALWAYS_INLINE uint64_t bits_spread(uint64_t bits)
{
    bits &= UINT32_MAX;
    bits = (bits | bits << 16) & 0x0000ffff0000ffffU;
    bits = (bits | bits << 8) & 0x00ff00ff00ff00ffU;
    bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0fU;
    bits = (bits | bits << 2) & 0x3333333333333333U;
    return (bits | bits << 1) & BASE_LOW_BITS;
}

/* To the packed form of engine/word.h. */
ALWAYS_INLINE void pattern_to_word(Pattern pattern, uint32_t length, uint64_t word[MOTIF_LIMBS])
{
    const uint64_t high = pattern.high << (64 - length), low = pattern.low << (64 - length);
    word[0] = bits_spread(high >> 32) << 1 | bits_spread(low >> 32);
    word[1] = bits_spread(high) << 1 | bits_spread(low);
}

ALWAYS_INLINE Pattern pattern_from_word(const uint64_t word[MOTIF_LIMBS], uint32_t length)
{
    Pattern pattern = {0, 0};
    for (uint32_t i = 0; i < length; i++)
        pattern = pattern_change(pattern, length - 1 - i, word_base(word, i));
    return pattern;
}

/* The reverse complement. */
ALWAYS_INLINE Pattern pattern_reverse(Pattern pattern, uint32_t length)
{
    return (Pattern){bits_reverse(~pattern.high) >> (64 - length),
                     bits_reverse(~pattern.low) >> (64 - length)};
}

/* Whether `a` sorts after `b`. */
ALWAYS_INLINE bool pattern_follows(Pattern a, Pattern b)
{
    const uint64_t differences = pattern_differences(a, b);
    if (!differences)
        return false;
    const uint32_t column = bit_length(differences) - 1;
    return pattern_base(a, column) > pattern_base(b, column);
}

/* Slides along a genome; start it zeroed at the beginning of a record. */
typedef struct {
    Pattern window;
    uint64_t run; /* bases since the last gap */
} PatternSlider;

/* Takes in the base at `position`; true if a whole window ends there. */
ALWAYS_INLINE bool pattern_slide(PatternSlider *slider, const Genome *genome, uint64_t position,
                                 uint32_t length)
{
    const uint64_t base = genome_base(genome, position);
    slider->window.high = (slider->window.high << 1 | base >> 1) & low_bits(length);
    slider->window.low = (slider->window.low << 1 | (base & 1)) & low_bits(length);
    slider->run = genome_is_gap(genome, position) ? 0 : slider->run + 1;
    return slider->run >= length;
}

#endif
