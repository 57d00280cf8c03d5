/* Words of up to 256 bases, packed from the top: limb 0 holds the first 32 bases, the first in its
 * highest bits, and unused bits are zero. Comparing limbs in turn sorts A < C < G < T. */
#ifndef KMERD_ENGINE_WORD_H
#define KMERD_ENGINE_WORD_H

#include "seq/genome.h"

#include <string.h>

#define MAX_K 256U
#define MAX_LIMBS (MAX_K / 32)

typedef enum { STRAND_BOTH, STRAND_FORWARD, STRAND_CANONICAL } Strand;

const char *strand_name(Strand strand);

ALWAYS_INLINE uint32_t word_limbs(uint32_t k)
{
    return (k + 31) / 32;
}

/* The bits of the last limb that a word of k bases uses. */
ALWAYS_INLINE uint64_t word_last_mask(uint32_t k)
{
    return UINT64_MAX << ((0U - 2 * k) & 63);
}

/* The lower bit of each of a limb's 32 bases. */
#define BASE_LOW_BITS 0x5555555555555555U

/* The lower bit of each base that differs. */
ALWAYS_INLINE uint64_t differing_bases(uint64_t a, uint64_t b)
{
    return ((a ^ b) | (a ^ b) >> 1) & BASE_LOW_BITS;
}

/* The reverse complement of 32 bases. */
ALWAYS_INLINE uint64_t limb_reverse(uint64_t limb)
{
    limb = __builtin_bswap64(~limb);
    limb = (limb >> 4 & 0x0f0f0f0f0f0f0f0fU) | (limb & 0x0f0f0f0f0f0f0f0fU) << 4;
    return (limb >> 2 & 0x3333333333333333U) | (limb & 0x3333333333333333U) << 2;
}

ALWAYS_INLINE uint64_t bits_reverse(uint64_t bits)
{
    bits = ~limb_reverse(bits);
    return (bits >> 1 & BASE_LOW_BITS) | (bits & BASE_LOW_BITS) << 1;
}

ALWAYS_INLINE int word_compare(const uint64_t *a, const uint64_t *b, uint32_t limbs)
{
    for (uint32_t i = 0; i < limbs; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

ALWAYS_INLINE bool word_equal(const uint64_t *a, const uint64_t *b, uint32_t limbs)
{
    uint64_t difference = 0;
    for (uint32_t i = 0; i < limbs; i++)
        difference |= a[i] ^ b[i];
    return difference == 0;
}

ALWAYS_INLINE void word_copy(uint64_t *to, const uint64_t *from, uint32_t limbs)
{
    for (uint32_t i = 0; i < limbs; i++)
        to[i] = from[i];
}

ALWAYS_INLINE uint32_t word_base(const uint64_t *word, uint32_t index)
{
    return (uint32_t)(word[index / 32] >> (62 - index % 32 * 2)) & 3;
}

/* The window at `position`, as written. */
ALWAYS_INLINE void word_at(const Genome *genome, uint64_t position, uint32_t k, uint64_t *word)
{
    const uint32_t last = (k - 1) / 32;
    for (uint32_t i = 0; i < last; i++)
        word[i] = genome_bases_at(genome, position + 32 * i);
    word[last] = genome_bases_at(genome, position + 32 * last) & word_last_mask(k);
}

/* The reverse complement of the window at `position`. */
ALWAYS_INLINE void word_reverse_at(const Genome *genome, uint64_t position, uint32_t k,
                                   uint64_t *word)
{
    const uint32_t last = (k - 1) / 32;
    for (uint32_t i = 0; i <= last; i++)
        word[i] = limb_reverse(genome_bases_at(genome, position + k - 32 * (i + 1)));
    word[last] &= word_last_mask(k);
}

/* `result` must not be `word`. */
ALWAYS_INLINE void word_reverse(const uint64_t *word, uint32_t k, uint64_t *result)
{
    const uint32_t last = (k - 1) / 32, shift = (0U - 2 * k) & 63;
    for (uint32_t i = 0; i <= last; i++) {
        const uint64_t next = i < last ? limb_reverse(word[last - i - 1]) : 0;
        result[i] = limb_reverse(word[last - i]) << shift | next >> 1 >> (63 - shift);
    }
}

/* Replaces the word by its reverse complement if that is smaller. */
ALWAYS_INLINE void word_make_canonical(uint64_t *word, uint32_t k)
{
    uint64_t other[MAX_LIMBS] = {0};
    word_reverse(word, k, other);
    if (word_compare(other, word, word_limbs(k)) < 0)
        word_copy(word, other, word_limbs(k));
}

/* Packs k letters of ACGTU in either case; false if there is any other. */
bool word_parse(const char *letters, uint32_t k, uint64_t *word);

/* The four letters of each byte of bases. */
extern const char base_quads[256][4];

#define WORD_TEXT_SLACK 32

/* Writes k letters and returns their end. May scribble on WORD_TEXT_SLACK bytes after them. */
ALWAYS_INLINE char *put_word(char *at, const uint64_t *word, uint32_t k)
{
    for (uint32_t done = 0; done < k; done += 32) {
        const uint64_t limb = word[done / 32];
#pragma GCC unroll 8
        for (uint32_t quad = 0; quad < 8; quad++)
            memcpy(at + done + 4 * quad, base_quads[limb >> (56 - 8 * quad) & 0xff], 4);
    }
    return at + k;
}

/* The same for `length` bases of a genome, which must hold no gap. */
ALWAYS_INLINE char *put_bases(char *at, const Genome *genome, uint64_t position, uint64_t length)
{
    for (uint64_t done = 0; done < length; done += 32) {
        const uint64_t limb = genome_bases_at(genome, position + done);
        put_word(at + done, &limb, 32);
    }
    return at + length;
}

#endif
