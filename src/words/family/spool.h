/* The common words of one length, through temporary tables: for lists that memory cannot hold. */
#ifndef KMERD_WORDS_FAMILY_SPOOL_H
#define KMERD_WORDS_FAMILY_SPOOL_H

#include "words/table/table.h"

typedef struct {
    uint32_t k;
    Strand strand;            /* both or forward */
    uint64_t misses, members; /* how many may lack a word, and how many have been added */
    /* One for each member; if none may miss, only one, of what all of them share so far. */
    Table *tables;
    uint64_t table_count, capacity;
    Store stores[2];
} Spool;

/* The spool must stay where it is until spool_close. */
void spool_open(Spool *spool, Job *job, uint32_t k, Strand strand, uint64_t misses);
void spool_close(Spool *spool);

/* Adds a member: the words that start from `begin` up to `end`. */
bool spool_add(Spool *spool, const Genome *genome, uint64_t begin, uint64_t end);

/* Prints the words that enough members have, and adds their number to `rows`. */
bool spool_print(const Spool *spool, Sink sink, uint64_t *rows);

#endif
