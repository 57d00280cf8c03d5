#include "cli/command.h"
#include "report/report.h"

#include <unistd.h>

typedef struct {
    uint32_t k;
} Settings;

static const Option options[] = {
    {"length", 'k', "K", parse_u32, offsetof(Settings, k), .min = 1, .max = MAX_K, .fallback = "25",
     .help = "word length of the spectrum, uniqueness and similarity, from 1 to 256"},
    {0},
};

static bool run(Session *session, const void *values)
{
    const Settings *settings = values;
    Job *job = session->job;
    if (!session->global.output && isatty(STDOUT_FILENO))
        return job_fail_usage(job, "the report is a web page; name its file with -o report.html");
    Survey survey;
    const bool ok = survey_take(job, session->files, session->file_count,
                                session_load_options(session, true), settings->k, &survey) &&
                    report_write(job, &survey, session->output);
    survey_free(job, &survey);
    return ok;
}

const Command command_report = {
    .name = "report",
    .group = GROUP_OTHER,
    .summary = "one HTML page of figures about one or more genomes",
    .usage = "[-k K] FILE... -o report.html",
    .description =
        "Writes a self-contained page. For each file it shows a summary, census curves,\n"
        "the count spectrum, a chaos-game signature, the shortest absent words and\n"
        "uniqueness along the records; for several files, also how similar they are.",
    .examples = "kmerd report genome.fa -o report.html\n"
                "kmerd report -k 31 a.fa b.fa c.fa -o strains.html",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .working_bits = 6,
    .run = run,
};
