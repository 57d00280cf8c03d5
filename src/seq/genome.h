/* Sequence in memory: the records of one or more files, packed end to end in one coordinate
 * system. One gap position follows each record, so no window spans two. */
#ifndef KMERD_SEQ_GENOME_H
#define KMERD_SEQ_GENOME_H

#include "base/job.h"

/* Words that may be read before and after `bases`, `gaps` and `lower`. They read as gaps. */
#define GENOME_PAD_WORDS 32

typedef struct {
    const char *path;
    uint64_t first_record;
} GenomeFile;

typedef struct {
    uint64_t length; /* positions, separators included */
    uint64_t *bases; /* A=0 C=1 G=2 T=3, 32 a word, the first in the top bits; gaps hold anything */
    uint64_t *gaps;  /* bit p % 64 of word p / 64: position p is not A, C, G or T */
    uint64_t *lower; /* likewise for lower case; NULL unless the soft mask was asked for */

    uint64_t record_count;
    uint64_t *record_starts; /* record_count + 1 entries; the last is `length` */
    uint64_t *name_offsets;  /* into `names`, record_count + 1 entries; NULL without names */
    char *names;             /* each ends in a zero byte */

    uint64_t file_count;
    GenomeFile *files; /* file_count + 1 entries; the last one's first_record is record_count */
} Genome;

/* Zeros for `bases` or `gaps`: `words` of them, one more, and the padding. */
uint64_t *genome_alloc_words(Job *job, uint64_t words);

void genome_free(Job *job, Genome *genome);

/* The record that holds `position`, or whose separator it is. */
uint64_t genome_record_at(const Genome *genome, uint64_t position);
uint64_t genome_file_of_record(const Genome *genome, uint64_t record);

/* Fails, naming both, if two of the records from `first` up to `end` share a name. */
bool genome_check_names(Job *job, const Genome *genome, uint64_t first, uint64_t end);

#define NO_RECORD UINT64_MAX

/* Finds records by name, among those from `first` up to `end`. */
typedef struct {
    const Genome *genome;
    uint64_t first, end;
    _Atomic uint64_t *slots; /* a record plus one, or 0 */
    uint64_t size;
    _Atomic uint64_t first_repeat; /* the first record whose name an earlier one has */
} NameIndex;

/* name_index_free must follow, even if this fails. */
bool name_index_build(Job *job, const Genome *genome, uint64_t first, uint64_t end,
                      NameIndex *index);
bool name_index_check(Job *job, const NameIndex *index); /* as genome_check_names */
uint64_t name_index_find(const NameIndex *index, const char *name, size_t length);
void name_index_free(Job *job, NameIndex *index);

ALWAYS_INLINE uint64_t genome_record_length(const Genome *genome, uint64_t record)
{
    return genome->record_starts[record + 1] - genome->record_starts[record] - 1;
}

ALWAYS_INLINE const char *genome_name(const Genome *genome, uint64_t record)
{
    return genome->names + genome->name_offsets[record];
}

ALWAYS_INLINE size_t genome_name_length(const Genome *genome, uint64_t record)
{
    return genome->name_offsets[record + 1] - genome->name_offsets[record] - 1;
}

/* The first position of a file; `length` for file_count. */
ALWAYS_INLINE uint64_t genome_file_start(const Genome *genome, uint64_t file)
{
    return genome->record_starts[genome->files[file].first_record];
}

ALWAYS_INLINE bool genome_is_gap(const Genome *genome, uint64_t position)
{
    return genome->gaps[position / 64] >> position % 64 & 1;
}

ALWAYS_INLINE uint32_t genome_base(const Genome *genome, uint64_t position)
{
    return (uint32_t)(genome->bases[position / 32] >> (62 - position % 32 * 2)) & 3;
}

/* The 32 bases from `position`, the first in the top bits. A position that wrapped below zero
 * reads the padding. */
ALWAYS_INLINE uint64_t genome_bases_at(const Genome *genome, uint64_t position)
{
    const uint64_t *word = genome->bases + ((int64_t)position >> 5);
    const uint32_t shift = (uint32_t)(position % 32 * 2);
    return word[0] << shift | word[1] >> 1 >> (63 - shift);
}

/* The gap bits of the 64 positions from `position`, the first lowest. It may wrap likewise. */
ALWAYS_INLINE uint64_t genome_gaps_at(const Genome *genome, uint64_t position)
{
    const uint64_t *word = genome->gaps + ((int64_t)position >> 6);
    const uint32_t shift = (uint32_t)(position % 64);
    return word[0] >> shift | word[1] << 1 << (63 - shift);
}

#endif
