/* The starts that a request wants answers for. */
#ifndef KMERD_NEAR_WANTED_H
#define KMERD_NEAR_WANTED_H

#include "engine/bitset.h"
#include "engine/windows.h"
#include "near/near.h"
#include "seq/regions.h"

/* Passes over the positions go in tasks of this many words of a bit-set. */
#define SPAN_WORDS ((uint64_t)1 << 12)

/* The wanted windows among the 64 starts from word * 64. */
ALWAYS_INLINE uint64_t wanted_windows(const NearRequest *request, uint64_t word)
{
    if (word * 64 >= request->end || word < request->begin / 64)
        return 0;
    uint64_t starts = request->wanted ? request->wanted[word] : UINT64_MAX;
    if (word == request->begin / 64)
        starts &= UINT64_MAX << request->begin % 64;
    return starts
               ? starts & window_starts_before(request->genome, word * 64, request->end, request->k)
               : 0;
}

/* As job_sum_ranges, over the words of a bit-set that hold the request's starts. */
uint64_t wanted_spans(Job *job, const NearRequest *request, RangeFunction *run,
                      const void *context);

uint64_t wanted_count(Job *job, const NearRequest *request);

typedef struct {
    uint64_t bases[MAX_LIMBS];
    uint32_t length;
} Prefix;

/* Narrows a request that wants all its starts to those that lie in `regions`, unless that is NULL,
 * and begin with the prefix. `*bits` is for memory_free, and stays NULL if nothing narrows. */
bool wanted_narrow(Job *job, NearRequest *request, const Regions *regions, const Prefix *prefix,
                   uint64_t **bits);

#endif
