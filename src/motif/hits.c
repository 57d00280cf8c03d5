#include "motif/hits.h"

#include "base/memory.h"
#include "engine/sort.h"

#define HIT_LIMBS ((uint32_t)(sizeof(MotifHit) / sizeof(uint64_t)))
#define MOVE_BYTES (256 * KIB)

bool motif_hits_reserve(Job *job, MotifHits *hits, uint64_t more)
{
    if (hits->count + more <= hits->capacity)
        return true;
    return memory_require_for_results(job, more * sizeof(MotifHit), "motifs",
                                      "get fewer with a lower -d or a higher -l or --quorum") &&
           memory_grow(job, &hits->items, &hits->capacity, hits->count + more, sizeof(MotifHit));
}

bool motif_hits_append(Job *job, MotifHits *hits, const MotifHit *items, uint64_t count)
{
    if (!motif_hits_reserve(job, hits, count))
        return false;
    if (count)
        memcpy(hits->items + hits->count, items, count * sizeof *items);
    hits->count += count;
    return true;
}

void motif_hits_move(Job *job, MotifHits *from, MotifHits *to)
{
    if (!to->items) {
        *to = *from;
        *from = (MotifHits){0};
    }
    while (job_ok(job) && from->count) {
        MotifHit *shrunk = memory_resize(job, from->items, from->count, sizeof *shrunk);
        if (!shrunk)
            break;
        const uint64_t count = min_u64(from->count, MOVE_BYTES / sizeof *shrunk);
        from->items = shrunk;
        from->count -= count;
        motif_hits_append(job, to, shrunk + from->count, count);
    }
    memory_free(job, from->items);
    *from = (MotifHits){0};
}

bool motif_hits_sort(Job *job, MotifHits *hits)
{
    progress_stage(&job->progress, "sorting", 0);
    return hits->count == 0 || sort_parallel(job, (uint64_t *)(void *)hits->items, hits->count,
                                             (ItemShape){HIT_LIMBS, 64 * HIT_LIMBS});
}
