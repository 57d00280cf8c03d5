#include "cli/counting.h"
#include "words/absent.h"
#include "words/table/spell.h"

/* More distinct words than any input has, so that a hopeless request fails before it is read. */
#define MOST_PRESENT ((uint64_t)1 << 40)

typedef struct {
    uint32_t k;
    Strand strand;
    bool minimal, shortest;
    uint64_t max_words;
} Settings;

static const Option options[] = {
    OPTION_COUNTING_LENGTH(Settings),
    OPTION_COUNTING_STRAND(Settings),
    {"minimal", 0, NULL, parse_flag, offsetof(Settings, minimal),
     .help = "only those whose two words of length K-1 both occur"},
    {"shortest", 0, NULL, parse_flag, offsetof(Settings, shortest),
     .help = "in place of -k: the least length at which any word is absent"},
    {"max-words", 0, "N", parse_u64, offsetof(Settings, max_words), .fallback = "5000000000",
     .help = "refuse a longer list, unless it is of minimal or shortest words"},
    {0},
};

/* genome_free must follow. */
static bool load_sequence(Inputs *inputs, Genome *genome)
{
    Job *job = inputs->job;
    Table table;
    if (inputs->stored_count == 0)
        return genome_load(job, inputs->paths, inputs->count, inputs->load, genome);
    job_note(job, "a table shows only the shorter words that lie inside its words of length %u",
             inputs->k);
    return inputs_as_one_table(inputs, &table) && table_spell(job, &table, genome);
}

static bool find_shortest(const Inputs *inputs, const Genome *genome, AbsentRequest *request)
{
    uint64_t count = 0;
    if (!absent_shortest(inputs->job, genome, request->strand, &request->k, &count))
        return false;
    if (inputs->stored_count > 0 && request->k > inputs->k)
        return job_fail(inputs->job,
                        "no word of length %u is absent, and a table cannot show longer ones; "
                        "give the sequence instead",
                        inputs->k);
    job_note(inputs->job, "the shortest absent words have length %u", request->k);
    request->most_words = UINT64_MAX;
    request->minimal = false; /* they all are */
    return true;
}

static bool list_all(Inputs *inputs, AbsentRequest request, Sink sink)
{
    DataSet set;
    Table table;
    const bool ok =
        data_set_open(&set, inputs, 0, inputs->count, false) &&
        (!set.is_loaded || absent_check_size(inputs->job, request, 2 * set.genome.length)) &&
        data_set_as_table(&set, &table);
    data_set_close(&set);
    return ok && absent_list_from_table(inputs->job, &table, request.most_words, sink);
}

static bool list(Inputs *inputs, const Settings *settings, Sink sink)
{
    Job *job = inputs->job;
    AbsentRequest request = {inputs->k, inputs->strand, settings->minimal, settings->max_words};
    if (!settings->shortest &&
        !(inputs_need_length(inputs) && absent_check_size(job, request, MOST_PRESENT)))
        return false;
    if (!settings->minimal && !settings->shortest)
        return list_all(inputs, request, sink);
    Genome genome = {0};
    const bool ok = load_sequence(inputs, &genome) &&
                    (!settings->shortest || find_shortest(inputs, &genome, &request)) &&
                    absent_list(job, &genome, request, sink);
    genome_free(job, &genome);
    return ok;
}

static bool run(Session *session, const void *values)
{
    const Settings *settings = values;
    if (settings->shortest && settings->k)
        return job_fail_usage(session->job, "give only one of -k and --shortest");
    Inputs inputs;
    WatchedSink watch = {session->output, false};
    const bool ok = counting_open(session, session->files, session->file_count, settings->k,
                                  settings->strand, &inputs) &&
                    list(&inputs, settings, watched_sink(&watch));
    if (ok && !watch.wrote)
        job_note(session->job,
                 settings->minimal ? "no absent word of length %u is minimal; try another -k"
                                   : "every word of length %u occurs; try --shortest",
                 inputs.k);
    inputs_close(&inputs);
    return ok;
}

const Command command_absent = {
    .name = "absent",
    .group = GROUP_COUNTING,
    .summary = "the words that never occur",
    .usage = "[-k K | --shortest] [options] FILE...",
    .description = "Lists, in sorted order, the words of length k that occur nowhere in the\n"
                   "files, which may be sequence, tables or KFF.",
    .examples = "kmerd absent -k 7 genome.fa\n"
                "kmerd absent -k 12 --minimal genome.fa\n"
                "kmerd absent --shortest a.fa b.fa",
    .options = options,
    .settings_size = sizeof(Settings),
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run,
};
