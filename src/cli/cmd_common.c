#include "cli/command.h"
#include "words/family/common.h"

typedef enum { BY_RECORD, BY_FILE } Grouping;
typedef enum { FORMAT_WORDS, FORMAT_SITES } Format;

typedef struct {
    Range k;
    Quorum quorum;
    Grouping by;
    bool all;
    Strand strand;
    Format format;
    WalkKind algorithm;
} Settings;

static const Option options[] = {
    {"length", 'k', "K[-[K]]", parse_open_range, offsetof(Settings, k), .min = 1, .max = MAX_K,
     .required = true, .help = "word length or range, from 1 to 256; 20- has no upper length"},
    {"quorum", 0, "N|P%", parse_quorum, offsetof(Settings, quorum),
     .help = "how many records or files must have a word (default: all)"},
    {"by", 0, "record|file", parse_choice, offsetof(Settings, by), .fallback = "record",
     .help = "what the members of the family are"},
    {"all", 0, NULL, parse_flag, offsetof(Settings, all),
     .help = "also list the words inside longer common words"},
    OPTION_SEARCHING_STRAND(Settings),
    {"format", 0, "words|sites", parse_choice, offsetof(Settings, format), .fallback = "words",
     .help = "a table of words, or BED6 of every occurrence"},
    {"algorithm", 0, "auto|step|jump-digits|jump-uniform", parse_choice,
     offsetof(Settings, algorithm), .fallback = "auto",
     .help = "how sorted words are intersected; the result is the same"},
    {0},
};

static uint64_t needed_of(const void *quorum, uint64_t members)
{
    return quorum_of(*(const Quorum *)quorum, members);
}

static bool run(Session *session, const void *values)
{
    static const char header[] = "word\tlength\tsupport\n";
    const Settings *settings = values;
    const bool is_open = settings->k.high == OPEN_ENDED,
               as_sites = settings->format == FORMAT_SITES;
    if (settings->all && is_open)
        return job_fail_usage(session->job,
                              "--all needs an upper length, such as -k %u-%u: "
                              "a shared stretch of n bases holds n * n / 2 words",
                              settings->k.low, min_u32(settings->k.low + 10, MAX_K));
    const CommonRequest request = {
        .paths = session->files,
        .path_count = session->file_count,
        .load = session_load_options(session, as_sites),
        .low = settings->k.low,
        .high = is_open ? NO_UPPER_LENGTH : settings->k.high,
        .strand = settings->strand,
        .walk = settings->algorithm,
        .by_file = settings->by == BY_FILE,
        .keeps_all = settings->all,
        .as_sites = as_sites,
        .quorum_of = needed_of,
        .context = &settings->quorum,
    };
    return (as_sites || sink_write(session->output, header, sizeof header - 1)) &&
           common_print(session->job, &request, session->output);
}

const Command command_common = {
    .name = "common",
    .group = GROUP_SEARCHING,
    .summary = "words and segments that a family shares",
    .usage = "-k K[-[K]] [options] FILE...",
    .description =
        "Lists the words that are in at least a quorum of the records or files, longest\n"
        "first, leaving out those inside a longer such word of the range.",
    .examples = "kmerd common -k 8-20 --quorum 75% promoters.fa\n"
                "kmerd common -k 31 --by file a.fa b.fa c.fa\n"
                "kmerd common -k 20- --quorum 2 --format sites genome.fa",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .working_bits = 2,
    .run = run,
};
