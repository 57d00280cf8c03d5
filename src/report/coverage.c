#include "report/coverage.h"

#include "base/memory.h"
#include "engine/bitset.h"
#include "engine/sort.h"
#include "engine/windows.h"
#include "near/near.h"

#define NAME_CHARACTERS 48U

typedef struct {
    const Genome *genome;
    Coverage *coverage;
    uint32_t k, m;
    uint64_t *marks;
} Measure;

static void count_bases(const Genome *genome, Stretch *stretch)
{
    const uint64_t end = stretch->start + stretch->length;
    for (uint64_t at = stretch->start; at < end; at += 32) {
        const uint64_t present =
            ~genome_gaps_at(genome, at) & low_bits((uint32_t)min_u64(end - at, 32));
        const uint64_t bases = genome_bases_at(genome, at),
                       strong = (bases ^ bases >> 1) & BASE_LOW_BITS;
        stretch->bases += count_ones(present);
        if (present == UINT32_MAX)
            stretch->strong += count_ones(strong);
        else
            for (uint64_t rest = present; rest; rest &= rest - 1)
                stretch->strong += strong >> (62 - 2 * trailing_zeros(rest)) & 1;
    }
}

static void measure_stretch(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Measure *measure = context;
    Stretch stretch = measure->coverage->stretches[task];
    const uint64_t end = stretch.start + stretch.length;
    if (measure->m == 0)
        count_bases(measure->genome, &stretch);
    stretch.windows = 0;
    for (uint64_t at = stretch.start; at < end; at = (at | 63) + 1) {
        const uint64_t starts =
            window_starts_before(measure->genome, at, min_u64(end, (at | 63) + 1), measure->k);
        stretch.windows += count_ones(starts);
        stretch.unique[measure->m] += count_ones(starts & ~(measure->marks[at / 64] >> at % 64));
    }
    measure->coverage->stretches[task] = stretch;
}

static const Stretch *add_stretch(Coverage *coverage, uint64_t start, uint64_t length)
{
    Stretch *stretch = &coverage->stretches[coverage->stretch_count++];
    *stretch = (Stretch){.start = start, .length = length};
    return stretch;
}

static void add_bins(Coverage *coverage, RecordCoverage *record, Stretch whole, uint64_t bin)
{
    record->bins = coverage->stretches + coverage->stretch_count;
    for (uint64_t done = 0; done < whole.length; done += bin, record->bin_count++)
        add_stretch(coverage, whole.start + done, min_u64(bin, whole.length - done));
}

/* Pairs of limbs, longest record first: its length inverted, and its number. */
static uint64_t *rank_records(Job *job, const Genome *genome, Coverage *coverage)
{
    uint64_t *ranks = memory_alloc(job, genome->record_count, 2 * sizeof *ranks);
    for (uint64_t record = 0; ranks && record < genome->record_count; record++) {
        ranks[2 * record] = ~genome_record_length(genome, record);
        ranks[2 * record + 1] = record;
    }
    if (!ranks || !sort_parallel(job, ranks, genome->record_count, (ItemShape){2, 128}))
        return ranks;
    coverage->longest = genome->record_count ? ~ranks[0] : 0;
    for (uint64_t rank = 0, sum = 0; 2 * sum < coverage->length; rank++)
        sum += coverage->n50 = ~ranks[2 * rank];
    return ranks;
}

static bool lay_out(Job *job, const Genome *genome, Coverage *coverage)
{
    uint64_t *ranks = rank_records(job, genome, coverage);
    coverage->records = memory_alloc(job, coverage->listed, sizeof *coverage->records);
    coverage->stretches = memory_alloc(
        job, coverage->listed + (COVERAGE_TRACKS + 1) * COVERAGE_BINS, sizeof(Stretch));
    if (job_ok(job)) {
        for (uint64_t rank = 0; rank < coverage->listed; rank++) {
            ranks[2 * rank] = ranks[2 * rank + 1];
            ranks[2 * rank + 1] = rank;
        }
        sort_items(ranks, coverage->listed, (ItemShape){2, 64}, NULL, 0);
        for (uint64_t i = 0; i < coverage->listed; i++) {
            const uint64_t number = ranks[2 * i];
            RecordCoverage *record = &coverage->records[i];
            record->name = short_name(genome_name(genome, number), NAME_CHARACTERS);
            record->whole = add_stretch(coverage, genome->record_starts[number],
                                        genome_record_length(genome, number));
            if (ranks[2 * i + 1] < COVERAGE_TRACKS)
                add_bins(coverage, record, *record->whole,
                         divide_up(coverage->longest, COVERAGE_BINS));
        }
        coverage->total.length = genome->length;
        add_bins(coverage, &coverage->joined, coverage->total,
                 divide_up(genome->length, COVERAGE_BINS));
    }
    memory_free(job, ranks);
    return job_ok(job);
}

static void add_up(Coverage *coverage)
{
    for (uint64_t i = 0; i < coverage->joined.bin_count; i++) {
        const Stretch *bin = &coverage->joined.bins[i];
        coverage->total.bases += bin->bases;
        coverage->total.strong += bin->strong;
        coverage->total.windows += bin->windows;
        for (uint32_t m = 0; m < COVERAGE_LEVELS; m++)
            coverage->total.unique[m] += bin->unique[m];
    }
}

bool coverage_measure(Job *job, const Genome *genome, uint32_t k, uint64_t most_listed,
                      Coverage *coverage)
{
    *coverage =
        (Coverage){.record_count = genome->record_count,
                   .length = genome->length - genome->record_count,
                   .listed = min_u64(genome->record_count, max_u64(most_listed, COVERAGE_TRACKS))};
    Measure measure = {genome, coverage, k, 0, NULL};
    bool ok = lay_out(job, genome, coverage) && (measure.marks = bitset_alloc(job, genome->length));
    /* A neighbour stays one as m grows, so each search starts from the marks of the last. */
    for (; ok && measure.m < COVERAGE_LEVELS; measure.m++) {
        const NearRequest request = {
            .genome = genome, .end = genome->length, .k = k, .m = measure.m, .strand = STRAND_BOTH};
        ok = near_mark(job, &request, measure.marks) &&
             job_run_tasks(job, job->threads, coverage->stretch_count, measure_stretch, &measure);
    }
    memory_free(job, measure.marks);
    add_up(coverage);
    return ok;
}

void coverage_free(Job *job, Coverage *coverage)
{
    memory_free(job, coverage->records);
    memory_free(job, coverage->stretches);
}
