/* Tables as sources of counts: alone, or through a set operation. */
#ifndef KMERD_WORDS_TABLE_COMBINE_H
#define KMERD_WORDS_TABLE_COMBINE_H

#include "words/table/source.h"
#include "words/table/table.h"

typedef enum { SET_UNION, SET_INTERSECT, SET_SUBTRACT } SetOperation;

/* Over the tables that have the word. */
typedef enum { COMBINE_SUM, COMBINE_MIN, COMBINE_MAX, COMBINE_FIRST } CombineRule;

/* Left at zero, the last two add the tables up, and no batch is empty. */
typedef struct {
    const Table *tables;
    uint64_t table_count;
    SetOperation operation;
    CombineRule rule;
} Combination;

/* `combination` must outlive the source. */
CountSource source_of_tables(const Combination *combination);

/* Adds tables up, some at a time and into `store`, until memory is enough to join what is left. */
bool tables_reduce(Store *store, Table *tables, uint64_t *count);

#endif
