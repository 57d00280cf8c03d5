#include "cli/searching.h"
#include "near/unique_write.h"

typedef struct {
    SearchSettings search;
    Range k;
    UniqueFormat format;
    bool all_lengths;
} Settings;

static const Option options[] = {
    {"length", 'k', "K[-K]", parse_range, offsetof(Settings, k), .min = 1, .max = MAX_K,
     .required = true, .help = "window length, or a range of lengths, from 1 to 256"},
    SEARCH_OPTIONS,
    {"format", 0, "sites|mask|summary|fasta", parse_choice, offsetof(Settings, format),
     .fallback = "sites",
     .help = "BED6 of each window, BED3 of runs of their starts, counts for each k, or FASTA"},
    {"all-lengths", 0, NULL, parse_flag, offsetof(Settings, all_lengths),
     .help = "with a range of k, give every unique length of a start, not only the shortest"},
    {0},
};

static bool find(const Session *session, const Uniques *uniques)
{
    for (uint32_t i = 0; i < session->part_count; i++)
        if (!uniques_add_part(session->job, uniques, session->parts[i].data,
                              session->parts[i].size))
            return false;
    return session->part_count > 0 || uniques_search(session->job, uniques);
}

static bool print(const Session *session, const Settings *settings, const Searching *searching,
                  const Uniques *uniques)
{
    Job *job = session->job;
    const UniqueOutput output = {settings->format, settings->all_lengths, settings->k.low};
    bool any = false;
    if (!uniques_write(job, uniques, output, session->output, &any))
        return false;
    if (!any && !searching_note_none(job, &settings->search, searching))
        job_note(job, "no window is unique: each has another within -m %u; try a larger -k%s",
                 settings->search.m, settings->search.m ? " or a smaller -m" : "");
    return true;
}

static bool run(Session *session, const void *values)
{
    const Settings *settings = values;
    Searching searching;
    Uniques uniques = {0};
    const bool ok = searching_open(session, &settings->search, settings->k,
                                   settings->format != UNIQUE_SUMMARY, &searching) &&
                    uniques_open(session->job, &searching.request, settings->k.high, &uniques) &&
                    find(session, &uniques) &&
                    (session->writes_part ? uniques_write_part(&uniques, session->output)
                                          : print(session, settings, &searching, &uniques));
    uniques_close(session->job, &uniques);
    searching_close(session->job, &searching);
    return ok;
}

const Command command_unique = {
    .name = "unique",
    .group = GROUP_SEARCHING,
    .summary = "windows that have no other within m mismatches",
    .usage = "-k K[-K] [-m M] [options] FILE...",
    .description =
        "Lists the windows of k bases that differ from every other window, on either\n"
        "strand, at more than M bases. With a range of k, each start gives its shortest\n"
        "unique length.",
    .examples = "kmerd unique -k 25 -m 2 genome.fa\n"
                "kmerd unique -k 36 -m 2 --format mask -o unique.bed genome.fa\n"
                "kmerd unique -k 12-30 -m 1 --format summary genome.fa\n"
                "kmerd unique -k 20 -m 2 --regions regions.bed --background c.fa genome.fa",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .shardable = true,
    .working_bits = 3,
    .range_bits = 10,
    .run = run,
};
