#include "cli/command.h"
#include "simulate/reads.h"

#define FIELD(name) offsetof(ReadPlan, name)

static const Option options[] = {
    {"coverage", 0, "DEPTH", parse_real, FIELD(coverage), .fallback = "30",
     .help = "reads over each base, on average"},
    {"reads", 0, "N", parse_bases, FIELD(count), .min = 1,
     .help = "reads to write, such as 1M, in place of --coverage"},
    {"length", 0, "BASES", parse_bases, FIELD(length), .min = 1, .fallback = "150",
     .help = "bases in each read"},
    {"error-rate", 0, "PERCENT", parse_percent, FIELD(error_rate), .max = 75, .fallback = "0.5",
     .help = "percentage of bases that are read wrongly"},
    {"seed", 0, "S", parse_u64, FIELD(seed), .fallback = "1",
     .help = "the same seed gives the same bytes"},
    {0},
};

static bool run(Session *session, const void *settings)
{
    Job *job = session->job;
    if (session_given(session, "coverage") && session_given(session, "reads"))
        return job_fail_usage(job, "--coverage and --reads both set the number of reads; give one");
    Genome genome;
    const bool ok = genome_load(job, session->files, session->file_count,
                                session_load_options(session, true), &genome) &&
                    genome_check_names(job, &genome, 0, genome.record_count) &&
                    simulate_reads(job, &genome, settings, session->output);
    genome_free(job, &genome);
    return ok;
}

const Command command_simulate_reads = {
    .name = "simulate reads",
    .group = GROUP_OTHER,
    .summary = "random reads from a genome, with errors",
    .usage = "[options] FILE...",
    .description = "Writes reads from both strands as FASTQ, with substitution errors. Each title\n"
                   "gives the record, start, end and strand that the read came from.",
    .examples = "kmerd simulate reads --coverage 10 genome.fa -o simulated.fq.gz\n"
                "kmerd simulate reads --reads 5 --length 50 --error-rate 0 genome.fa",
    .options = options,
    .settings_size = sizeof(ReadPlan),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run,
};
