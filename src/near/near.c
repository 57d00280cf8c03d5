#include "near/near.h"

#include "base/memory.h"
#include "near/dense.h"
#include "near/growth.h"
#include "near/method.h"
#include "near/seek.h"
#include "near/spaced.h"
#include "near/wanted.h"

#include <math.h>

/* Shards may have different caps, so they judge a table by the genome's size alone. */
#define SHARED_TABLE_BYTES (16 * MIB)
/* What is left of a seed search's cost when almost no window is searched: its scans. */
#define SCAN_SHARE 0.1
#define SHORT_WORD 8U

static double cost_of_dense(const Job *job, const NearRequest *request, bool counting,
                            uint64_t queries)
{
    const uint64_t room =
        request->sharded ? SHARED_TABLE_BYTES + 2 * request->genome->length : memory_available(job);
    return dense_bytes(request, counting) <= room ? dense_cost(request, counting, queries)
                                                  : INFINITY;
}

static NearMethod cheapest(Job *job, const Search *search, const Design *design)
{
    const NearRequest *request = search->request;
    const uint64_t queries = wanted_count(job, request);
    /* Only the seeds share their work among shards, or among the lengths of a range. */
    const double repeats = (1 + search->stretch / 2.0) * (request->sharded ? job->shard.count : 1);
    const uint64_t own = request->sharded ? queries / job->shard.count + 1 : queries + 1;
    const double share =
        search->searched ? SCAN_SHARE + (double)queries / (double)request->genome->length : 1;
    const double seeds = request->m < request->k ? design->cost * share : INFINITY;
    const double dense = cost_of_dense(job, request, search->goal == GOAL_COUNT, own) * repeats;
    const double scan = seek_cost(request, own) * repeats;
    return seeds <= fmin(dense, scan) ? NEAR_SEEDS : dense <= scan ? NEAR_DENSE : NEAR_SCAN;
}

bool method_choose(Job *job, const Search *search, Method *method)
{
    const NearRequest *request = search->request;
    const bool counting = search->goal == GOAL_COUNT;
    method->method = request->method;
    if (method->method == NEAR_DENSE && dense_bytes(request, counting) == UINT64_MAX)
        return job_fail_usage(job, "--algorithm dense has no table for -k %u here; use auto",
                              request->k);
    /* No mask can miss m columns of k or fewer, and growth finds no counts. */
    if ((method_uses_design(method) && request->m >= request->k) ||
        (method->method == NEAR_GROWTH && counting))
        method->method = NEAR_AUTO;
    if (request->m < request->k && (method->method == NEAR_AUTO || method_uses_design(method)))
        design_choose(request, request->genome->length, &method->design);
    if (method->method == NEAR_AUTO)
        method->method = cheapest(job, search, &method->design);
    return job_ok(job);
}

bool method_run(Job *job, const Search *search, const Method *method)
{
    if (method_uses_design(method))
        return spaced_search(job, search, &method->design);
    /* The other methods work for each wanted window, so a shard takes a share of those. */
    NearRequest own = *search->request;
    if (own.sharded) {
        const uint64_t starts = search->genome.length;
        own.begin =
            clamp_u64(share_start(starts, job->shard.index, job->shard.count), own.begin, own.end);
        own.end = clamp_u64(share_start(starts, job->shard.index + 1, job->shard.count), own.begin,
                            own.end);
        own.sharded = false;
    }
    if (search->goal == GOAL_COUNT)
        return method->method == NEAR_DENSE ? dense_count(job, &own, search->counts)
                                            : seek_count(job, &own, search->counts);
    if (method->method == NEAR_GROWTH)
        return growth_mark(job, &own, search->marks);
    return method->method == NEAR_DENSE ? dense_mark(job, &own, search->marks)
                                        : seek_mark(job, &own, search->marks);
}

static bool choose_and_run(Job *job, const Search *search)
{
    Method method;
    return method_choose(job, search, &method) && method_run(job, search, &method);
}

bool near_mark(Job *job, const NearRequest *request, uint64_t *marks)
{
    Search search = {.request = request, .genome = *request->genome, .goal = GOAL_MARK};
    search.marks = marks;
    return choose_and_run(job, &search);
}

bool near_count(Job *job, const NearRequest *request, NearCounts *counts)
{
    return choose_and_run(job, &(Search){.request = request,
                                         .genome = *request->genome,
                                         .goal = GOAL_COUNT,
                                         .counts = counts});
}

/* Only short words recur 2^32 times, unless gigabases are one repeat; then the cap may refuse. */
uint64_t near_count_bytes(const NearRequest *request)
{
    const uint64_t most = request->genome->length * (request->strand == STRAND_BOTH ? 2 : 1);
    const bool is_short = request->k < 2 * request->m + SHORT_WORD;
    return most > UINT32_MAX && is_short ? 2 * sizeof(uint32_t) : sizeof(uint32_t);
}

bool near_counts_alloc(Job *job, const NearRequest *request, NearCounts *counts)
{
    *counts = (NearCounts){.job = job, .begin = request->begin, .end = request->end};
    counts->low = memory_alloc(job, request->end - request->begin, sizeof *counts->low);
    return counts->low != NULL;
}

void near_counts_carry(NearCounts *counts, uint64_t index, uint32_t carry)
{
    uint32_t *high = __atomic_load_n(&counts->high, __ATOMIC_ACQUIRE);
    if (!high) {
#pragma omp critical(kmerd_carry)
        {
            high = counts->high
                       ? counts->high
                       : memory_alloc(counts->job, counts->end - counts->begin, sizeof *high);
            __atomic_store_n(&counts->high, high, __ATOMIC_RELEASE);
        }
    }
    if (high)
        __atomic_fetch_add(&high[index], carry, __ATOMIC_RELAXED);
}

void near_counts_free(Job *job, NearCounts *counts)
{
    memory_free(job, counts->low);
    memory_free(job, counts->high);
    *counts = (NearCounts){0};
}
