#include "base/memory.h"
#include "cli/command.h"
#include "engine/windows.h"
#include "near/probes.h"

#include <inttypes.h>

typedef struct {
    uint32_t k, m;
    StringList background;
    Quorum quorum;
    Strand strand;
    ProbeFormat format;
    RealRange gc, tm;
    uint32_t max_run, max_shared;
    uint64_t spacing;
    Solution solution;
} Settings;

static const Option options[] = {
    {"length", 'k', "K", parse_u32, offsetof(Settings, k), .min = 1, .max = MAX_K, .required = true,
     .help = "probe length, from 1 to 256"},
    {"mismatches", 'm', "M", parse_u32, offsetof(Settings, m), .max = MAX_MISMATCHES,
     .fallback = "0",
     .help = "every other window must differ from a probe at more than M bases, from 0 to 8"},
    {"background", 0, "FILE", parse_inputs, offsetof(Settings, background),
     .help = "sequence that probes must not match; may be repeated"},
    {"quorum", 0, "N|P%", parse_quorum, offsetof(Settings, quorum),
     .help = "targets, the first included, that must hold a probe (default: all)"},
    OPTION_SEARCHING_STRAND(Settings),
    {"format", 0, "table|bed|fasta", parse_choice, offsetof(Settings, format), .fallback = "table",
     .help = "what to print"},
    {"gc", 0, "LOW-HIGH", parse_real_range, offsetof(Settings, gc), .max = 100,
     .help = "keep probes with this percentage of G and C"},
    {"tm", 0, "LOW-HIGH", parse_real_range, offsetof(Settings, tm),
     .help = "keep probes with this melting temperature, in degrees Celsius"},
    {"max-run", 0, "N", parse_u32, offsetof(Settings, max_run), .min = 1, .max = MAX_K,
     .help = "keep probes with at most N equal bases in a row"},
    {"max-shared", 0, "N", parse_u32, offsetof(Settings, max_shared), .min = 1, .max = MAX_K,
     .help = "keep probes that share at most N bases in a row with the background"},
    {"spacing", 0, "N", parse_bases, offsetof(Settings, spacing),
     .help = "keep probes whose starts are at least N bases apart"},
    {"monovalent", 0, "MM", parse_real, offsetof(Settings, solution.monovalent), .max = 10000,
     .fallback = "50", .help = "for Tm: Na+ and K+, in mM"},
    {"divalent", 0, "MM", parse_real, offsetof(Settings, solution.divalent), .max = 1000,
     .fallback = "1.5", .help = "for Tm: Mg2+, in mM"},
    {"dntp", 0, "MM", parse_real, offsetof(Settings, solution.dntp), .max = 1000, .fallback = "0.6",
     .help = "for Tm: dNTPs, in mM"},
    {"oligo", 0, "NM", parse_real, offsetof(Settings, solution.oligo), .max = 1000000,
     .fallback = "50", .help = "for Tm: DNA strands, in nM"},
    {0},
};

typedef struct {
    const Session *session;
    const ProbeRequest *request;
} Teller;

static void tell_step(void *context, ProbeStep step, uint64_t left)
{
    const Teller *teller = context;
    const ProbeRequest *request = teller->request;
    Job *job = teller->session->job;
    char what[PATH_MAX + 64] = "";
    if (step == STEP_WINDOWS)
        snprintf(what, sizeof what, "windows in %s", teller->session->files[0]);
    else if (step == STEP_GC)
        snprintf(what, sizeof what, "pass --gc %g-%g", request->gc.low, request->gc.high);
    else if (step == STEP_TM)
        snprintf(what, sizeof what, "pass --tm %g-%g", request->tm.low, request->tm.high);
    else if (step == STEP_RUN)
        snprintf(what, sizeof what, "pass --max-run %u", request->max_run);
    else if (step == STEP_TARGETS)
        snprintf(what, sizeof what, "are in %" PRIu64 " of the %" PRIu64 " targets (--quorum)",
                 request->quorum + 1, teller->session->file_count);
    else if (step == STEP_SHARED)
        snprintf(what, sizeof what, "pass --max-shared %u", request->max_shared);
    else if (step == STEP_UNIQUE)
        snprintf(what, sizeof what, "are unique in the first target%s (-m %u)",
                 request->genome->file_count > 1 ? " and the background" : "", request->m);
    else
        snprintf(what, sizeof what, "pass --spacing %" PRIu64, request->spacing);
    job_note(job, "%10" PRIu64 " %s", left, what);
    if (left == 0 && step == STEP_WINDOWS)
        windows_note_none(job, request->k);
    else if (left == 0)
        job_note(job,
                 "no probes: that step removed the last candidates; relax it, or try another -k");
}

static bool check(const Session *session, const Settings *settings)
{
    Job *job = session->job;
    if (quorum_of(settings->quorum, session->file_count) > session->file_count)
        return job_fail_usage(
            job, "--quorum is more than the %" PRIu64 " targets given; each file is one target",
            session->file_count);
    if (settings->max_shared && settings->background.count == 0)
        return job_fail_usage(job,
                              "--max-shared compares with the background; add --background FILE");
    if (solution_salt(settings->solution) < 1e-3)
        return job_fail_usage(job, "Tm needs some salt; raise --monovalent or --divalent");
    return settings->solution.oligo >= 1e-6 ||
           job_fail_usage(job, "Tm needs some DNA; raise --oligo");
}

static bool run(Session *session, const void *values)
{
    const Settings *settings = values;
    Job *job = session->job;
    Genome genome = {0}, others = {0};
    const ProbeRequest request = {
        .genome = &genome,
        .others = &others,
        .quorum = max_u64(quorum_of(settings->quorum, session->file_count), 1) - 1,
        .k = settings->k,
        .m = settings->m,
        .strand = settings->strand,
        .solution = settings->solution,
        .gc = {session_given(session, "gc"), settings->gc.low, settings->gc.high},
        .tm = {session_given(session, "tm"), settings->tm.low, settings->tm.high},
        .max_run = settings->max_run,
        .max_shared = settings->max_shared,
        .spacing = settings->spacing,
    };
    StringList searched = {0};
    bool ok = check(session, settings) && string_list_add(job, &searched, session->files[0]);
    for (uint64_t i = 0; ok && i < settings->background.count; i++)
        ok = string_list_add(job, &searched, settings->background.items[i]);
    ok = ok &&
         genome_load(job, searched.items, searched.count, session_load_options(session, true),
                     &genome) &&
         genome_check_names(job, &genome, 0, genome.files[1].first_record) &&
         (request.quorum == 0 || genome_load(job, session->files + 1, session->file_count - 1,
                                             session_load_options(session, false), &others));
    uint64_t *starts =
        ok ? probes_choose(job, &request, tell_step, &(Teller){session, &request}) : NULL;
    ok = starts && probes_write(job, &request, starts, settings->format, session->output);
    memory_free(job, starts);
    genome_free(job, &others);
    genome_free(job, &genome);
    memory_free(job, searched.items);
    return ok;
}

const Command command_probes = {
    .name = "probes",
    .group = GROUP_SEARCHING,
    .summary = "probes that are in every target and near nothing else",
    .usage = "-k K [-m M] [--background FILE] [options] TARGET...",
    .description =
        "Lists the windows of the first target that occur exactly in every other target\n"
        "and have no other window within M mismatches in the first target or the\n"
        "background. Standard error shows how many candidates each step left.",
    .examples = "kmerd probes -k 25 -m 2 a.fa b.fa --background c.fa\n"
                "kmerd probes -k 25 --gc 40-60 --tm 60-70 --max-run 4 --spacing 100 genome.fa\n"
                "kmerd probes -k 40 -m 4 --background c.fa --max-shared 15 --format fasta a.fa",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .working_bits = 4,
    .run = run,
};
