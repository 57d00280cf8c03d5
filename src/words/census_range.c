/* In sorted order, the copies of a word of length k are neighbours that share k bases. So an item
 * starts a new word unless it shares k bases with the item before, and its word occurs once unless
 * it shares k bases with either neighbour. Histograms of those lengths give every k at once. */
#include "words/census_range.h"

#include "base/memory.h"
#include "engine/partition.h"
#include "words/census_dense.h"
#include "words/suffixes.h"

/* Neighbouring items often hit the same entry; taking turns among copies avoids waiting on it. */
#define COPIES 4U

typedef struct {
    _Alignas(CACHE_LINE) uint64_t lengths[MAX_K + 1];
    uint64_t shared_before[COPIES][MAX_K + 1], shared_either[COPIES][MAX_K + 1];
    CensusRow condensed[MAX_K];
} Histograms;

typedef struct {
    const Suffixes *suffixes;
    Partition partition;
    Histograms *histograms; /* one for each thread */
    Condensing condensing;  /* without tables if memory is short */
} Ranging;

ALWAYS_INLINE uint32_t shared_bases(const uint64_t *a, const uint64_t *b, uint32_t limbs)
{
    uint32_t i = 0;
    while (i + 1 < limbs && a[i] == b[i])
        i++;
    /* Equal items give all but the last base of their limbs, which is beyond any item's length. */
    return 32 * i + leading_zeros((a[i] ^ b[i]) | 1) / 2;
}

ALWAYS_INLINE void tally_sorted(const Suffixes *suffixes, const Bucket *bucket,
                                Histograms *restrict histograms, uint32_t limbs)
{
    const uint32_t low = suffixes->low, high = suffixes->high;
    const uint64_t tag_mask = low_bits(suffixes->full.payload_bits), count = bucket->count;
    const uint64_t *item = bucket->items;
    uint64_t cut_short = 0;
    uint32_t before = 0;
    for (uint64_t i = 0; i < count; i++, item += limbs) {
        const uint32_t length = low + (uint32_t)(item[limbs - 1] & tag_mask);
        if (__builtin_expect(length < high, 0)) {
            histograms->lengths[length]++;
            cut_short++;
        }
        /* The next item's padding cannot match beyond its length: it would have sorted first. */
        const uint32_t after =
            i + 1 < count ? min_u32(shared_bases(item, item + limbs, limbs), length) : 0;
        histograms->shared_before[i % COPIES][after]++;
        histograms->shared_either[i % COPIES][max_u32(before, after)]++;
        before = after;
    }
    histograms->lengths[high] += count - cut_short;
}

static void tally_bucket(void *context, uint64_t index, int thread)
{
    const Ranging *ranging = context;
    const Partition *partition = &ranging->partition;
    Bucket bucket = partition->buckets[index];
    Histograms *histograms = &ranging->histograms[thread];
    const uint32_t item_limbs = partition->plan.source->limbs;
    if (ranging->condensing.tables)
        census_condense(&ranging->condensing, &bucket, thread, histograms->condensed);
    partition_sort(partition, &bucket, 64 * item_limbs, thread);
    WITH_CONSTANT_LIMBS(item_limbs, limbs,
                        tally_sorted(ranging->suffixes, &bucket, histograms, limbs));
    progress_advance(&partition->job->progress, partition->buckets[index].count);
}

static void add_rows(const Suffixes *suffixes, const Histograms *histograms, CensusRow *rows)
{
    uint64_t total = 0, repeats = 0, not_once = 0;
    for (uint32_t k = suffixes->high; k >= suffixes->low; k--) {
        total += histograms->lengths[k];
        for (uint32_t copy = 0; copy < COPIES; copy++) {
            repeats += histograms->shared_before[copy][k];
            not_once += histograms->shared_either[copy][k];
        }
        census_add(&rows[k - suffixes->low], (CensusRow){total - repeats, total - not_once, total});
        census_add(&rows[k - suffixes->low], histograms->condensed[k - suffixes->low]);
    }
}

static bool census_of_items(Job *job, const Suffixes *suffixes, const ItemSource *source,
                            CensusRow *rows)
{
    Ranging ranging = {.suffixes = suffixes};
    Partition *partition = &ranging.partition;
    const PartitionOptions options = {.sharded = true, .thread_reserve = sizeof(Histograms)};
    progress_stage(&job->progress, "planning", 0);
    if (partition_open(partition, job, source, options))
        ranging.histograms = memory_alloc(job, (uint64_t)partition->threads, sizeof(Histograms));
    const uint64_t table_bytes = (uint64_t)partition->threads * CONDENSING_BYTES;
    if (memory_cost(table_bytes) <= memory_available(job))
        ranging.condensing = (Condensing){suffixes, partition, memory_alloc(job, table_bytes, 1)};
    progress_stage(&job->progress, "sorting", partition->plan.total);
    while (partition_next_pass(partition))
        (void)job_run_tasks(job, partition->threads, partition->bucket_count, tally_bucket,
                            &ranging);
    for (int thread = 0; ranging.histograms && thread < partition->threads; thread++)
        add_rows(suffixes, &ranging.histograms[thread], rows);
    memory_free(job, ranging.histograms);
    memory_free(job, ranging.condensing.tables);
    partition_close(partition);
    return job_ok(job);
}

bool census_range(Job *job, const Genome *genome, uint32_t low, uint32_t high, Strand strand,
                  CensusRow *rows)
{
    Suffixes suffixes;
    ItemSource source = suffixes_source(&suffixes, genome, low, high,
                                        strand == STRAND_FORWARD ? strand : STRAND_BOTH, job->simd);
    if (!census_of_items(job, &suffixes, &source, rows))
        return false;
    if (strand == STRAND_CANONICAL) {
        /* On both strands a canonical word shows as two words, but a palindrome as one that
         * never occurs just once. Adding the palindromes makes every figure exactly double. */
        CensusRow halves[MAX_K / 2] = {{0}};
        const uint32_t low_half = (low + 1) / 2;
        source = palindrome_halves_source(&suffixes, genome, low_half, high / 2);
        if (!census_of_items(job, &suffixes, &source, halves))
            return false;
        for (uint32_t half = low_half; half <= high / 2; half++) {
            const CensusRow found = halves[half - low_half];
            census_add(&rows[2 * half - low], (CensusRow){found.present, 2 * found.once, 0});
        }
    }
    return true;
}
