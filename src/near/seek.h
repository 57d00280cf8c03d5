/* Neighbours of a few windows: their seeds are indexed, and the genome is scanned once. */
#ifndef KMERD_NEAR_SEEK_H
#define KMERD_NEAR_SEEK_H

#include "near/near.h"

/* As near_mark and near_count, for a request that is not sharded. */
bool seek_mark(Job *job, const NearRequest *request, uint64_t *marks);
bool seek_count(Job *job, const NearRequest *request, NearCounts *counts);

/* The nanoseconds of one core that either takes for this many wanted windows. */
double seek_cost(const NearRequest *request, uint64_t queries);

#endif
