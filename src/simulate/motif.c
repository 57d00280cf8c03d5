#include "simulate/motif.h"

#include "base/random.h"
#include "base/text.h"

#include <inttypes.h>

#define LINE_BASES 60

static const char letters[] = "ACGT";

/* Whether to take the next of `left` items when `wanted` more are needed: a uniform subset. */
static bool take_next(Random *random, uint64_t *wanted, uint64_t left)
{
    const bool taken = random_below(random, left) < *wanted;
    *wanted -= taken;
    return taken;
}

static void mutate(Random *random, const PlantPlan *plan, const uint8_t *motif, char *site)
{
    uint64_t wanted = plan->mismatches;
    for (uint32_t i = 0; i < plan->length; i++) {
        const bool changed = take_next(random, &wanted, plan->length - i);
        site[i] = letters[motif[i] ^ (changed ? 1 + random_below(random, 3) : 0)];
    }
}

/* Finishes the title and writes the bases. */
static void write_record(Text *text, Random *random, const PlantPlan *plan, const uint8_t *motif,
                         bool planted)
{
    char site[PLANT_MAX_LENGTH + 1] = "";
    uint64_t start = plan->record_length;
    if (planted) {
        mutate(random, plan, motif, site);
        start = random_below(random, plan->record_length - plan->length + 1);
        text_printf(text, " start=%" PRIu64 " site=%s", start, site);
    }
    for (uint64_t i = 0; i < plan->record_length && job_ok(text->job); i++) {
        if (i % LINE_BASES == 0)
            text_char(text, '\n');
        if (i >= start && i - start < plan->length)
            text_char(text, site[i - start]);
        else
            text_char(text, letters[random_below(random, 4)]);
    }
    text_char(text, '\n');
}

bool simulate_motif(Job *job, const PlantPlan *plan, Sink sink)
{
    Text text;
    if (!text_open(&text, job, sink))
        return false;
    Random random = random_stream(plan->seed, 0);
    uint8_t motif[PLANT_MAX_LENGTH] = {0};
    char spelled[PLANT_MAX_LENGTH + 1] = "";
    for (uint32_t i = 0; i < plan->length; i++) {
        motif[i] = (uint8_t)random_below(&random, 4);
        spelled[i] = letters[motif[i]];
    }
    uint64_t wanted = plan->planted;
    for (uint64_t record = 0; record < plan->records && job_ok(job); record++) {
        Random own = random_stream(plan->seed, record + 1);
        text_printf(&text, ">record%" PRIu64 " motif=%s", record + 1, spelled);
        write_record(&text, &own, plan, motif, take_next(&random, &wanted, plan->records - record));
    }
    return text_close(&text);
}
