#include "cli/command.h"
#include "simulate/motif.h"

#include <inttypes.h>

typedef struct {
    PlantPlan plan;
    Quorum quorum;
} Settings;

static const Option options[] = {{.name = "motif-length",
                                  .letter = 'l',
                                  .value = "L",
                                  .parse = parse_u32,
                                  .offset = offsetof(Settings, plan.length),
                                  .min = 1,
                                  .max = PLANT_MAX_LENGTH,
                                  .required = true,
                                  .help = "bases in the motif"},
                                 {.name = "mismatches",
                                  .letter = 'd',
                                  .value = "D",
                                  .parse = parse_u32,
                                  .offset = offsetof(Settings, plan.mismatches),
                                  .max = PLANT_MAX_LENGTH,
                                  .required = true,
                                  .help = "bases changed in each copy"},
                                 {.name = "records",
                                  .value = "N",
                                  .parse = parse_u64,
                                  .offset = offsetof(Settings, plan.records),
                                  .min = 1,
                                  .fallback = "20",
                                  .help = "records to write"},
                                 {.name = "length",
                                  .value = "BASES",
                                  .parse = parse_bases,
                                  .offset = offsetof(Settings, plan.record_length),
                                  .min = 1,
                                  .fallback = "600",
                                  .help = "bases in each record"},
                                 {.name = "quorum",
                                  .value = "N|P%",
                                  .parse = parse_quorum,
                                  .offset = offsetof(Settings, quorum),
                                  .help = "records that get a copy; all unless given"},
                                 {.name = "seed",
                                  .value = "S",
                                  .parse = parse_u64,
                                  .offset = offsetof(Settings, plan.seed),
                                  .fallback = "1",
                                  .help = "the same seed gives the same bytes"},
                                 {0}};

static bool run(Session *session, const void *parsed)
{
    const Settings *settings = parsed;
    Job *job = session->job;
    PlantPlan plan = settings->plan;
    plan.planted = quorum_of(settings->quorum, plan.records);
    if (plan.mismatches > plan.length)
        return job_fail_usage(job, "-d %u is more than the motif's %u bases; lower it",
                              plan.mismatches, plan.length);
    if (plan.record_length < plan.length)
        return job_fail_usage(job,
                              "a motif of %u bases does not fit --length %" PRIu64 "; raise it",
                              plan.length, plan.record_length);
    if (plan.planted > plan.records)
        return job_fail_usage(job,
                              "--quorum %" PRIu64 " is more than the %" PRIu64
                              " records; lower it or raise --records",
                              plan.planted, plan.records);
    return simulate_motif(job, &plan, session->output);
}

const Command command_simulate_motif = {
    .name = "simulate motif",
    .group = GROUP_OTHER,
    .summary = "random records with a planted (l,d) motif",
    .usage = "-l L -d D [options]",
    .description = "Writes random records as FASTA. Each holds one copy of a random word of L\n"
                   "bases with exactly D of them changed. The titles give the answer.",
    .examples = "kmerd simulate motif -l 15 -d 4 --seed 1 -o planted.fa\n"
                "kmerd simulate motif -l 10 -d 1 --records 200 --length 100 --quorum 30%",
    .options = options,
    .settings_size = sizeof(Settings),
    .run = run,
};
