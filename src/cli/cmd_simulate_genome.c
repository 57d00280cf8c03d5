#include "cli/command.h"
#include "simulate/genome.h"

#include <inttypes.h>

#define FIELD(name) offsetof(GenomePlan, name)
#define MOST_BASES 1000000000000000U
#define MOST_RECORDS 10000000000U
#define HUMAN_CHROMOSOMES 24
#define BASES_PER_DEFAULT_RECORD 250000

static const Option options[] = {
    {"length", 0, "BASES", parse_bases, FIELD(length), .min = 1, .max = MOST_BASES,
     .required = true, .help = "bases in all, such as 70M or 3.1G"},
    {"records", 0, "N", parse_bases, FIELD(records), .min = 1, .max = MOST_RECORDS,
     .help = "chromosomes (default: 24, and fewer below 6M bases)"},
    {"gc", 0, "PERCENT", parse_percent, FIELD(gc), .max = 100, .fallback = "41",
     .help = "share of G and C"},
    {"repeats", 0, "PERCENT", parse_percent, FIELD(repeats), .max = 100, .fallback = "50",
     .help = "share of repeat families and microsatellites"},
    {"duplications", 0, "PERCENT", parse_percent, FIELD(duplications), .max = 50, .fallback = "2",
     .help = "share that is a near copy of another stretch"},
    {"satellites", 0, "PERCENT", parse_percent, FIELD(satellites), .max = 100, .fallback = "2",
     .help = "share of satellite arrays"},
    {"gaps", 0, "PERCENT", parse_percent, FIELD(gaps), .max = 100, .fallback = "5",
     .help = "share of N"},
    {"seed", 0, "S", parse_u64, FIELD(seed), .fallback = "1",
     .help = "the same seed gives the same bytes"},
    {0},
};

static bool run(Session *session, const void *settings)
{
    Job *job = session->job;
    GenomePlan plan = *(const GenomePlan *)settings;
    if (!plan.records)
        plan.records = clamp_u64(plan.length / BASES_PER_DEFAULT_RECORD, 1, HUMAN_CHROMOSOMES);
    if (plan.records > plan.length)
        return job_fail_usage(job, "--records %" PRIu64 " is more than the bases; raise --length",
                              plan.records);
    if (plan.gaps + plan.satellites > 1)
        return job_fail_usage(job, "--gaps and --satellites add up to more than 100; lower one");
    if (plan.gc > 0 && plan.gc < 0.01)
        return job_fail_usage(job, "--gc is a percentage; write %g for %g%%", plan.gc * 1e4,
                              plan.gc * 1e4);
    return simulate_genome(job, &plan, session->output);
}

const Command command_simulate_genome = {
    .name = "simulate genome",
    .group = GROUP_OTHER,
    .summary = "a random genome with repeats like the human one's",
    .usage = "--length BASES [options]",
    .description = "Writes a genome as FASTA, with diverged repeat families, microsatellites,\n"
                   "satellites, duplications and N gaps. Repeats are in lower case.",
    .examples = "kmerd simulate genome --length 2M --seed 7 -o simulated.fa\n"
                "kmerd simulate genome --length 500k --records 1 --gc 65 --repeats 2 --gaps 0",
    .options = options,
    .settings_size = sizeof(GenomePlan),
    .run = run,
};
