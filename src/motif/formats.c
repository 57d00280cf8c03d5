#include "motif/formats.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/rows.h"

#include <inttypes.h>

#define ROWS_PER_TASK 1024U
#define TASK_BYTES (64 * KIB)

/* A task describes as many motifs as take about this many bases of scanning. */
#define PROFILE_TASK_BASES 200000U

typedef void ProfileWriter(const MotifResults *results, const MotifProfile *profile, Text *text);

typedef struct {
    Job *job;
    const MotifResults *results;
    ProfileWriter *write;
    uint64_t per_task;
} Writer;

static void write_rows(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Writer *writer = context;
    const Significance *significance = &writer->results->significance;
    const MotifHits *hits = &writer->results->hits;
    const uint64_t start = task * ROWS_PER_TASK, end = min_u64(start + ROWS_PER_TASK, hits->count);
    for (const MotifHit *hit = hits->items + start; hit < hits->items + end; hit++) {
        text_word(text, hit->word, significance->query.length, '\t');
        text_u64(text, hit_support(hit), '\t');
        text_u64(text, hit->distance, '\t');
        text_string(text, evalue_text(significance_log10_evalue(significance, hit)).text);
        text_char(text, '\n');
    }
    progress_advance(&writer->job->progress, end - start);
}

bool motif_write_table(Job *job, const MotifResults *results, Sink sink)
{
    static const char header[] = "motif\tsupport\tdistance\tevalue\n";
    Writer writer = {.job = job, .results = results};
    progress_stage(&job->progress, "writing", results->hits.count);
    return sink_write(sink, header, sizeof header - 1) &&
           ordered_write(job, sink, divide_up(results->hits.count, ROWS_PER_TASK), TASK_BYTES,
                         write_rows, &writer);
}

static void profile_task(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Writer *writer = context;
    const uint64_t start = task * writer->per_task;
    const uint64_t end = min_u64(start + writer->per_task, writer->results->hits.count);
    MotifProfile profile = {0};
    for (uint64_t i = start; i < end && motif_profile(writer->job, writer->results, i, &profile);
         i++)
        writer->write(writer->results, &profile, text);
    motif_profile_free(writer->job, &profile);
    progress_advance(&writer->job->progress, end - start);
}

static bool write_profiles(Job *job, const MotifResults *results, ProfileWriter *write, Sink sink)
{
    const uint64_t per_task = clamp_u64(PROFILE_TASK_BASES / (results->genome->length + 1), 1, 64);
    Writer writer = {job, results, write, per_task};
    progress_stage(&job->progress, "writing", results->hits.count);
    Ordered *ordered = ordered_create(job, sink, motif_profile_threads(job, results), TASK_BYTES);
    if (!ordered)
        return false;
    ordered_run(ordered, divide_up(results->hits.count, per_task), profile_task, &writer);
    ordered_destroy(ordered);
    return job_ok(job);
}

static void write_sites(const MotifResults *results, const MotifProfile *profile, Text *text)
{
    Place place = place_in(results->genome);
    for (uint64_t i = 0; i < profile->site_count; i++) {
        const MotifSite *site = &profile->sites[i];
        const uint64_t start = results->genome->record_starts[site->record] + site->start;
        text_interval(text, &place, start, start + results->significance.query.length, '\t');
        text_string(text, profile->word);
        text_char(text, '\t');
        text_u64(text, site->mismatches, '\t');
        text_string(text, site->reverse ? "-\n" : "+\n");
    }
}

bool motif_write_sites(Job *job, const MotifResults *results, Sink sink)
{
    return write_profiles(job, results, write_sites, sink);
}

static void write_matrix(const MotifResults *results, const MotifProfile *profile, Text *text)
{
    const uint32_t length = results->significance.query.length;
    text_printf(
        text, "\nMOTIF %s\nletter-probability matrix: alength= 4 w= %u nsites= %" PRIu64 " E= %s\n",
        profile->word, length, profile->support, evalue_text(profile->log10_evalue).text);
    const double sites = (double)profile->support;
    for (uint32_t i = 0; i < length; i++) {
        const uint64_t *letters = profile->letters[i];
        text_printf(text, " %.6f %.6f %.6f %.6f\n", (double)letters[0] / sites,
                    (double)letters[1] / sites, (double)letters[2] / sites,
                    (double)letters[3] / sites);
    }
}

bool motif_write_meme(Job *job, const MotifResults *results, Sink sink)
{
    const double *bases = results->significance.background.bases;
    char header[256];
    const int size = snprintf(header, sizeof header,
                              "MEME version 4\n\nALPHABET= ACGT\n\nstrands: %s\n\n"
                              "Background letter frequencies\nA %.6f C %.6f G %.6f T %.6f\n",
                              results->significance.query.both_strands ? "+ -" : "+", bases[0],
                              bases[1], bases[2], bases[3]);
    return sink_write(sink, header, (size_t)size) &&
           write_profiles(job, results, write_matrix, sink);
}
