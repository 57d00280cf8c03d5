#include "cli/forecast.h"

#include "base/memory.h"
#include "cli/command.h"
#include "engine/word.h"
#include "seq/survey.h"

#define BUFFER_BYTES (8 * MIB)
#define BUFFER_BYTES_PER_THREAD (128 * KIB)
/* Checking that names differ takes a hash table. */
#define NAME_SLOT_BYTES 12U

typedef struct {
    bool spills; /* then only a record must fit, and the largest file stands for that */
    Extent extent;
} Sizing;

static bool add_input(Session *session, const char *path, void *context)
{
    (void)session;
    Sizing *sizing = context;
    bool is_reads = false;
    const Extent extent = survey_guess(path, &is_reads);
    if (!sizing->spills)
        sizing->extent = extent_sum(sizing->extent, extent);
    else if (!is_reads)
        sizing->extent.positions =
            max_u64(sizing->extent.positions, extent.positions / (extent.records + 1));
    return true;
}

static Range word_lengths(const OptionSet *set)
{
    for (const Option *option = set->table; option->name; option++) {
        const void *field = (const char *)set->settings + option->offset;
        if (option->letter == 'k' && option->parse == parse_u32)
            return (Range){*(const uint32_t *)field, *(const uint32_t *)field};
        if (option->letter == 'k')
            return *(const Range *)field;
    }
    return (Range){0, 0};
}

uint64_t forecast_memory(Session *session)
{
    const Job *job = session->job;
    const Command *command = session->command;
    Sizing sizing = {.spills = command->group == GROUP_COUNTING && !session->global.shard.count};
    (void)session_each_input(session, add_input, &sizing);

    /* The engine's smallest pass takes about a bit a base for each limb of its words. */
    const Range lengths = word_lengths(&session->own_options);
    const uint64_t bits = word_limbs(min_u32(lengths.high, MAX_K)) + command->working_bits +
                          (lengths.low < lengths.high ? command->range_bits : 0);
    const uint64_t sequence = extent_cost(sizing.extent, (LoadOptions){.keep_names = true}) +
                              sizing.extent.records * NAME_SLOT_BYTES;
    const uint64_t whole = job->memory_used + BUFFER_BYTES +
                           (uint64_t)job->threads * BUFFER_BYTES_PER_THREAD + sequence +
                           sequence / 16 + sizing.extent.positions / 8 * bits;
    return max_u64(whole, job->memory_wanted + job->memory_wanted / 16);
}
