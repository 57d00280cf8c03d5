/* Neighbours of short windows, looked up in a table with a place for every possible word. */
#ifndef KMERD_NEAR_DENSE_H
#define KMERD_NEAR_DENSE_H

#include "near/near.h"

/* As near_mark and near_count, for a request that is not sharded. */
bool dense_mark(Job *job, const NearRequest *request, uint64_t *marks);
bool dense_count(Job *job, const NearRequest *request, NearCounts *counts);

/* The memory that either takes, or UINT64_MAX if the request is beyond it. */
uint64_t dense_bytes(const NearRequest *request, bool counting);

/* The nanoseconds of one core for this many wanted windows. */
double dense_cost(const NearRequest *request, bool counting, uint64_t queries);

#endif
