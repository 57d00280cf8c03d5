/* The parts of output rows that come from a genome. */
#ifndef KMERD_ENGINE_ROWS_H
#define KMERD_ENGINE_ROWS_H

#include "base/text.h"
#include "engine/word.h"

/* A word, then `after`. */
ALWAYS_INLINE void text_word(Text *text, const uint64_t *word, uint32_t k, char after)
{
    char *at = put_word(text_reserve(text, MAX_K + WORD_TEXT_SLACK), word, k);
    *at = after;
    text_commit(text, at + 1);
}

/* The record of the last row, kept because the next is usually of the same one. */
typedef struct {
    const Genome *genome;
    uint64_t start, end;
    const char *name;
    size_t name_length;
} Place;

ALWAYS_INLINE Place place_in(const Genome *genome)
{
    return (Place){.genome = genome, .name = ""};
}

typedef enum { INTERVAL_BED, INTERVAL_TITLE } IntervalStyle;

/* What may follow an interval without another text_reserve: a word and a few numbers. */
#define ROW_TAIL_BYTES (MAX_K + WORD_TEXT_SLACK + 4 * U64_DIGITS)

/* Starts a row with BED's first three columns, or with ">name:start-end", for positions within one
 * record. Returns where the row goes on; text_commit must follow. */
ALWAYS_INLINE char *put_interval(Text *text, Place *place, uint64_t begin, uint64_t end,
                                 IntervalStyle style)
{
    const Genome *genome = place->genome;
    if (begin < place->start || begin >= place->end) {
        const uint64_t record = genome_record_at(genome, begin);
        *place = (Place){genome, genome->record_starts[record], genome->record_starts[record + 1],
                         genome_name(genome, record), genome_name_length(genome, record)};
    }
    if (style == INTERVAL_TITLE)
        text_char(text, '>');
    text_append(text, place->name, place->name_length);
    char *at = text_reserve(text, 2 * (U64_DIGITS + 1) + ROW_TAIL_BYTES);
    *at++ = style == INTERVAL_TITLE ? ':' : '\t';
    at = put_u64(at, begin - place->start);
    *at++ = style == INTERVAL_TITLE ? '-' : '\t';
    return put_u64(at, end - place->start);
}

/* BED's first three columns, then `after`. */
ALWAYS_INLINE void text_interval(Text *text, Place *place, uint64_t begin, uint64_t end, char after)
{
    char *at = put_interval(text, place, begin, end, INTERVAL_BED);
    *at = after;
    text_commit(text, at + 1);
}

/* Any number of bases, or their reverse complement, then `after`. They must hold no gap. */
ALWAYS_INLINE void text_bases(Text *text, const Genome *genome, uint64_t position, uint64_t length,
                              bool reversed, char after)
{
    for (uint64_t done = 0; done < length; done += 32) {
        const uint64_t limb =
            reversed ? limb_reverse(genome_bases_at(genome, position + length - done - 32))
                     : genome_bases_at(genome, position + done);
        char *at = text_reserve(text, 32 + WORD_TEXT_SLACK);
        put_word(at, &limb, 32);
        text_commit(text, at + min_u64(32, length - done));
    }
    text_char(text, after);
}

#endif
