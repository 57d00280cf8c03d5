#include "base/memory.h"
#include "cli/command.h"
#include "engine/windows.h"
#include "motif/formats.h"
#include "motif/search.h"
#include "report/motif_page.h"

#include <inttypes.h>

#define PAGE_TOP 10U

typedef enum { FORMAT_TABLE, FORMAT_SITES, FORMAT_MEME, FORMAT_HTML } Format;

typedef struct {
    uint32_t length, mismatches, markov_order;
    Quorum quorum;
    bool occurrences;
    Strand strand;
    uint64_t top;
    Format format;
    StringList controls;
    MotifMethod method;
} Settings;

static const Option options[] = {
    {.name = "length",
     .letter = 'l',
     .value = "L",
     .parse = parse_u32,
     .offset = offsetof(Settings, length),
     .min = 1,
     .max = MOTIF_MAX_LENGTH,
     .required = true,
     .help = "bases in a motif"},
    {.name = "mismatches",
     .letter = 'd',
     .value = "D",
     .parse = parse_u32,
     .offset = offsetof(Settings, mismatches),
     .max = MOTIF_MAX_LENGTH,
     .fallback = "0",
     .help = "bases in which a site may differ from the motif"},
    {.name = "quorum",
     .value = "N|P%",
     .parse = parse_quorum,
     .offset = offsetof(Settings, quorum),
     .help = "records that must have a site; all unless given"},
    {.name = "occurrences",
     .parse = parse_flag,
     .offset = offsetof(Settings, occurrences),
     .help = "count every site in the quorum, support and distance, not one a record"},
    OPTION_SEARCHING_STRAND(Settings),
    {.name = "top",
     .value = "N",
     .parse = parse_u64,
     .offset = offsetof(Settings, top),
     .min = 1,
     .help = "print only the N most significant, with shifted and near copies folded together"},
    {.name = "format",
     .value = "table|sites|meme|html",
     .parse = parse_choice,
     .offset = offsetof(Settings, format),
     .fallback = "table",
     .help = "a row for each motif, BED6 of their sites, MEME's minimal motif format, or a page of "
             "logos and sites (--top 10 unless given)"},
    {.name = "control",
     .value = "FILE",
     .parse = parse_inputs,
     .offset = offsetof(Settings, controls),
     .help = "estimate the E-values' background from this, not from the input; repeatable"},
    {.name = "markov-order",
     .value = "N",
     .parse = parse_u32,
     .offset = offsetof(Settings, markov_order),
     .max = BACKGROUND_MAX_ORDER,
     .fallback = "2",
     .help = "how many bases before it a base of the background depends on"},
    {.name = "algorithm",
     .value = "auto|pruner1|pruner2|prefixes|cliques|cubes",
     .parse = parse_choice,
     .offset = offsetof(Settings, method),
     .fallback = "auto",
     .help = "all print the same; auto picks the fastest"},
    {0}};

/* A shard's part is the method that ran, as a uint64_t, and then its hits. */
static bool write_part(Session *session, MotifMethod method, const MotifHits *hits)
{
    const uint64_t tag = method;
    return sink_write(session->output, &tag, sizeof tag) &&
           sink_write(session->output, hits->items, hits->count * sizeof *hits->items);
}

/* Gives the file's pages back as it goes, or they would count against --memory. */
static bool append_mapped(Job *job, MotifHits *hits, const MotifHit *mapped, uint64_t count)
{
    const uint64_t piece = MIB / sizeof *mapped;
    for (uint64_t done = 0; done < count; done += piece) {
        const uint64_t size = min_u64(count - done, piece);
        if (!motif_hits_append(job, hits, mapped + done, size))
            return false;
        mapping_release(mapped + done, size * sizeof *mapped);
    }
    return true;
}

static bool read_parts(Session *session, MotifHits *hits)
{
    for (uint32_t i = 0; i < session->part_count; i++) {
        const Part *part = &session->parts[i];
        const uint64_t *tag = part->data;
        if (part->size % sizeof(MotifHit) != sizeof *tag ||
            *tag != *(const uint64_t *)session->parts[0].data)
            return job_fail(session->job,
                            "part %u was not searched in the same way as the others; "
                            "run all shards again with one build of kmerd and one --algorithm",
                            i + 1);
        if (!append_mapped(session->job, hits, (const MotifHit *)(const void *)(tag + 1),
                           part->size / sizeof(MotifHit)))
            return false;
    }
    return true;
}

static bool fit_background(Session *session, const Settings *settings, const MotifQuery *query,
                           MotifResults *results)
{
    Job *job = session->job;
    const StringList *paths = &settings->controls;
    Genome control = {0};
    if (paths->count && !genome_load(job, paths->items, paths->count,
                                     session_load_options(session, false), &control))
        return false;
    significance_init(job, results->genome, paths->count ? &control : results->genome, query,
                      settings->markov_order, &results->significance);
    genome_free(job, &control);
    if (paths->count && !results->significance.background.words)
        return job_fail(job, "%s: no bases to estimate a background from; give another --control",
                        paths->items[0]);
    return job_ok(job);
}

static void explain_no_motifs(Job *job, const Significance *significance)
{
    const MotifQuery *query = &significance->query;
    if (!significance->windows)
        windows_note_none(job, query->length);
    else if (!query->occurrences && significance->records < query->quorum)
        job_note(job,
                 "no motifs: the quorum is %" PRIu64 " records, and only %" PRIu64
                 " have a window of %u bases; lower --quorum",
                 query->quorum, significance->records, query->length);
    else
        job_note(job,
                 "no motifs: no word of %u bases is within %u mismatches of %" PRIu64
                 " %s; lower --quorum or -l, or raise -d",
                 query->length, query->mismatches, query->quorum,
                 query->occurrences ? "windows" : "records");
}

static bool print(Session *session, const Settings *settings, MotifResults *results)
{
    Job *job = session->job;
    const uint64_t top =
        !settings->top && settings->format == FORMAT_HTML ? PAGE_TOP : settings->top;
    if (!motif_hits_sort(job, &results->hits) || (top && !motif_keep_top(job, results, top)))
        return false;
    if (!results->hits.count)
        explain_no_motifs(job, &results->significance);
    if (settings->format == FORMAT_SITES)
        return motif_write_sites(job, results, session->output);
    if (settings->format == FORMAT_MEME)
        return motif_write_meme(job, results, session->output);
    if (settings->format == FORMAT_HTML)
        return motif_write_page(job, results, session->output);
    return motif_write_table(job, results, session->output);
}

static bool search_and_print(Session *session, const Settings *settings, MotifResults *results)
{
    const Genome *genome = results->genome;
    const MotifQuery query = {.length = settings->length,
                              .mismatches = settings->mismatches,
                              .quorum =
                                  max_u64(quorum_of(settings->quorum, genome->record_count), 1),
                              .occurrences = settings->occurrences,
                              .both_strands = settings->strand == STRAND_BOTH};
    if (!fit_background(session, settings, &query, results))
        return false;
    if (session->part_count)
        return read_parts(session, &results->hits) && print(session, settings, results);
    MotifMethod method = settings->method;
    if (!motif_search(session->job, genome, &query, &method, &results->hits))
        return false;
    if (session->writes_part)
        return write_part(session, method, &results->hits);
    return print(session, settings, results);
}

static bool run(Session *session, const void *parsed)
{
    const Settings *settings = parsed;
    Job *job = session->job;
    if (settings->mismatches > settings->length)
        return job_fail_usage(job, "-d %u is more than the motif's %u bases; lower it",
                              settings->mismatches, settings->length);
    const bool sites = settings->format == FORMAT_SITES;
    const bool named = sites || settings->format == FORMAT_HTML;
    Genome genome;
    if (!genome_load(job, session->files, session->file_count, session_load_options(session, named),
                     &genome))
        return false;
    MotifResults results = {.genome = &genome};
    const bool done = (!sites || genome_check_names(job, &genome, 0, genome.record_count)) &&
                      search_and_print(session, settings, &results);
    memory_free(job, results.hits.items);
    genome_free(job, &genome);
    return done;
}

const Command command_motif = {
    .name = "motif",
    .group = GROUP_SEARCHING,
    .summary = "every word that is in many records, give or take a few bases",
    .usage = "-l L [-d D] [options] FILE...",
    .description = "Finds every word of L bases that is within D mismatches of a window in a\n"
                   "quorum of the records. Prints: motif, support (the records that have it),\n"
                   "distance (their fewest mismatches, summed) and E-value.",
    .examples = "kmerd motif -l 12 -d 2 --quorum 75% --top 5 promoters.fa\n"
                "kmerd motif -l 8 -d 1 --top 3 --format meme promoters.fa\n"
                "kmerd motif -l 8 --quorum 4 --occurrences --format sites promoters.fa",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .shardable = true,
    .working_bits = 800,
    .run = run,
};
