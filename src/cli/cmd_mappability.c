#include "cli/searching.h"
#include "near/bigwig.h"
#include "near/mappability.h"

typedef struct {
    SearchSettings search;
    uint32_t k;
    bool counts;
    uint64_t bin;
} Settings;

static const Option options[] = {
    {"length", 'k', "K", parse_u32, offsetof(Settings, k), .min = 1, .max = MAX_K, .required = true,
     .help = "window length, from 1 to 256"},
    SEARCH_OPTIONS,
    {"counts", 0, NULL, parse_flag, offsetof(Settings, counts),
     .help = "give the number of matches, not 1 / matches"},
    {"bin", 0, "N", parse_bases, offsetof(Settings, bin), .min = 1,
     .help = "give the mean over the windows that start in each N bases"},
    {0},
};

static bool names_bigwig(const char *path)
{
    return path && (path_has_suffix(path, ".bw") || path_has_suffix(path, ".bigwig") ||
                    path_has_suffix(path, ".bigWig"));
}

static bool find(const Session *session, Track *track)
{
    for (uint32_t i = 0; i < session->part_count; i++)
        if (!track_add_part(track, session->parts[i].data, session->parts[i].size))
            return false;
    return session->part_count > 0 || track_search(track);
}

static bool map(const Session *session, const Settings *settings, const Searching *searching,
                Track *track)
{
    if (session->writes_part)
        return track_write_part(track, session->output);
    const TrackOutput output = {settings->counts, settings->bin,
                                names_bigwig(session->global.output), searching->record_count};
    (void)searching_note_none(session->job, &settings->search, searching);
    return (!output.bigwig ||
            bigwig_check(session->job, &searching->genome, output.record_count)) &&
           find(session, track) && mappability_write(track, output, session->output);
}

static bool run(Session *session, const void *values)
{
    const Settings *settings = values;
    if (settings->search.method == NEAR_GROWTH)
        return job_fail_usage(session->job,
                              "--algorithm growth finds unique windows and no counts; use auto");
    Searching searching;
    bool ok = searching_open(session, &settings->search, (Range){settings->k, settings->k}, true,
                             &searching);
    if (ok) {
        Track track;
        track_open(&track, session->job, &searching.request);
        ok = map(session, settings, &searching, &track);
        track_close(&track);
    }
    searching_close(session->job, &searching);
    return ok;
}

const Command command_mappability = {
    .name = "mappability",
    .group = GROUP_SEARCHING,
    .summary = "how many windows match each window, as a track",
    .usage = "-k K [-m M] [options] FILE...",
    .description =
        "For each start, counts the windows of k bases, on either strand, that are within\n"
        "M mismatches of the window there, itself included. Writes 1 / matches as\n"
        "bedGraph, or as bigWig if the name after -o ends in .bw.",
    .examples = "kmerd mappability -k 36 -m 2 genome.fa\n"
                "kmerd mappability -k 25 -m 1 --counts --regions regions.bed genome.fa\n"
                "kmerd mappability -k 100 -m 2 --bin 1000 -o genome.bw genome.fa",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .shardable = true,
    .working_bits = 5,
    .run = run,
};
