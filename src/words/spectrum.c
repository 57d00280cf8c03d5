#include "words/spectrum.h"

#include "base/memory.h"

#include <pthread.h>

/* Each thread tallies the low counts by itself. Few words can have higher ones. */
#define OWN_BINS 2048U
#define FIRST_SHARED_BINS ((uint64_t)1 << 14)

typedef struct {
    Job *job;
    uint64_t last_bin;
    uint64_t *own; /* [thread][OWN_BINS] */
    pthread_mutex_t lock;
    uint64_t *shared, capacity;
} Tally;

static void tally_high_counts(Tally *tally, const CountBatch *batch)
{
    pthread_mutex_lock(&tally->lock);
    for (uint32_t i = 0; i < batch->size; i++) {
        const uint64_t bin = min_u64(batch->counts[i], tally->last_bin);
        if (bin >= OWN_BINS && memory_grow(tally->job, &tally->shared, &tally->capacity,
                                           max_u64(bin, bin + 1), sizeof *tally->shared))
            tally->shared[bin]++;
    }
    pthread_mutex_unlock(&tally->lock);
}

static void tally_batch(void *context, const CountBatch *batch)
{
    Tally *tally = context;
    uint64_t *restrict own = tally->own + (uint64_t)batch->thread * OWN_BINS;
    const uint64_t last_bin = tally->last_bin;
    uint64_t highest = 0;
    for (uint32_t i = 0; i < batch->size; i++) {
        const uint64_t bin = min_u64(batch->counts[i], last_bin);
        own[bin < OWN_BINS ? bin : 0]++;
        highest = max_u64(highest, bin);
    }
    if (highest >= OWN_BINS)
        tally_high_counts(tally, batch);
}

bool spectrum_take(Job *job, CountSource source, uint64_t last_bin, Spectrum *spectrum)
{
    Tally tally = {.job = job,
                   .last_bin = last_bin,
                   .own = memory_alloc(job, (uint64_t)job->threads * OWN_BINS, sizeof(uint64_t)),
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .shared = memory_alloc(job, FIRST_SHARED_BINS, sizeof(uint64_t)),
                   .capacity = FIRST_SHARED_BINS};
    _Atomic uint64_t singles = 0;
    const CountRequest request = {.visit = tally_batch, .context = &tally, .singles = &singles};
    const bool ok = tally.own && tally.shared && source_visit(job, source, &request);
    *spectrum = (Spectrum){tally.shared, ok ? tally.capacity - 1 : 0};
    if (ok)
        spectrum->bins[1] = singles;
    for (uint64_t thread = 0; ok && thread < (uint64_t)job->threads; thread++)
        for (uint64_t bin = 1; bin < OWN_BINS; bin++)
            spectrum->bins[bin] += tally.own[thread * OWN_BINS + bin];
    while (spectrum->last > 0 && spectrum->bins[spectrum->last] == 0)
        spectrum->last--;
    memory_free(job, tally.own);
    return ok;
}
