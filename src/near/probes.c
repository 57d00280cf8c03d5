#include "near/probes.h"

#include "base/memory.h"
#include "engine/bitset.h"
#include "engine/windows.h"
#include "near/occurring.h"

#define TASK_WORDS 512U

typedef struct {
    Job *job;
    const ProbeRequest *request;
    uint64_t end, words; /* of the first target, and of its bit-sets */
    ProbeStep step;
    uint64_t *starts;
    uint64_t *marks; /* what the step's search found */
} Design;

static bool is_within(Bounds bounds, int64_t value, double unit)
{
    return (double)value / unit >= bounds.low && (double)value / unit <= bounds.high;
}

/* The starts among the 64 from `position` whose windows hold `length` equal bases in a row. */
static uint64_t starts_with_run(const Design *design, uint64_t position, uint32_t length)
{
    const Genome *genome = design->request->genome;
    const uint32_t k = design->request->k;
    uint64_t starts = 0;
    for (uint32_t i = 0, run = 0, previous = 0; i < 63 + k; i++) {
        const uint32_t base = genome_base(genome, position + i);
        run = base == previous ? run + 1 : 1;
        previous = base;
        if (run >= length) /* the windows from i + 1 - k to i + 1 - length hold it */
            starts |= low_bits(i + 2 - length) & ~low_bits(i + 1 - min_u32(k, i + 1));
    }
    return starts;
}

static bool passes(const Design *design, Oligo *oligo, uint64_t start)
{
    const ProbeRequest *request = design->request;
    if (design->step == STEP_SHARED) {
        const uint64_t end = start + request->k - request->max_shared;
        return bitset_find(design->marks, start, end, true) == end;
    }
    oligo_move(oligo, start);
    return design->step == STEP_GC ? is_within(request->gc, oligo_gc(oligo), 10)
                                   : is_within(request->tm, oligo_tm(oligo), 100);
}

static uint64_t survivors(const Design *design, Oligo *oligo, uint64_t word)
{
    const ProbeRequest *request = design->request;
    uint64_t starts = design->starts[word];
    switch (design->step) {
    case STEP_WINDOWS:
        return window_starts_before(request->genome, 64 * word, design->end, request->k);
    case STEP_RUN:
        return starts && request->max_run < request->k
                   ? starts & ~starts_with_run(design, 64 * word, request->max_run + 1)
                   : starts;
    case STEP_TARGETS:
        return starts & design->marks[word];
    case STEP_UNIQUE:
        return starts & ~design->marks[word];
    default:
        for (uint64_t rest = starts; rest; rest &= rest - 1)
            starts ^= (uint64_t)!passes(design, oligo, 64 * word + trailing_zeros(rest))
                      << trailing_zeros(rest);
        return starts;
    }
}

static void filter_task(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Design *design = context;
    Oligo oligo =
        oligo_make(design->request->genome, design->request->k, design->request->solution);
    const uint64_t begin = task * TASK_WORDS, end = min_u64(begin + TASK_WORDS, design->words);
    for (uint64_t word = begin; word < end; word++)
        design->starts[word] = survivors(design, &oligo, word);
    progress_advance(&design->job->progress, end - begin);
}

/* From the left of each record, keeps a start and drops those that follow it too closely. */
static void space_out(const Design *design)
{
    const Genome *genome = design->request->genome;
    for (uint64_t at = 0, record = 0;
         (at = bitset_find(design->starts, at, design->end, true)) < design->end;) {
        while (at >= genome->record_starts[record + 1])
            record++;
        const uint64_t next =
            at + min_u64(design->request->spacing, genome->record_starts[record + 1] - at);
        for (at++; at < next; at = min_u64((at | 63) + 1, next))
            design->starts[at / 64] &= ~(low_bits((uint32_t)min_u64(next - at, 64)) << at % 64);
    }
}

static bool search(Design *design)
{
    const ProbeRequest *request = design->request;
    const Genome *genome = request->genome;
    design->marks =
        bitset_alloc(design->job, design->step == STEP_UNIQUE ? genome->length : design->end);
    if (!design->marks)
        return false;
    if (design->step == STEP_UNIQUE) {
        const NearRequest near = {.genome = genome,
                                  .end = design->end,
                                  .wanted = design->starts,
                                  .k = request->k,
                                  .m = request->m,
                                  .strand = request->strand};
        return near_mark(design->job, &near, design->marks);
    }
    const OccurringRequest in_targets = {genome, design->end,     design->starts, request->others,
                                         0,      request->quorum, request->k,     request->strand};
    const OccurringRequest in_background = {
        genome, design->end, NULL, genome, 1, 1, request->max_shared + 1, request->strand};
    if (design->step == STEP_TARGETS)
        return occurring_mark(design->job, &in_targets, design->marks);
    return occurring_mark(design->job, &in_background, design->marks);
}

static bool take_step(Design *design)
{
    Job *job = design->job;
    if (design->step == STEP_SPACING) {
        space_out(design);
        return true;
    }
    bool ok = design->step < STEP_TARGETS || search(design);
    progress_stage(&job->progress, "filtering", design->words);
    ok = ok && job_run_tasks(job, job->threads, divide_up(design->words, TASK_WORDS), filter_task,
                             design);
    memory_free(job, design->marks);
    design->marks = NULL;
    return ok;
}

uint64_t *probes_choose(Job *job, const ProbeRequest *request, ProbeStepVisitor *visit,
                        void *context)
{
    const bool is_asked[STEP_COUNT] = {
        [STEP_WINDOWS] = true,
        [STEP_GC] = request->gc.given,
        [STEP_TM] = request->tm.given,
        [STEP_RUN] = request->max_run > 0,
        [STEP_TARGETS] = request->quorum > 0,
        [STEP_SHARED] = request->max_shared != 0 && request->k > request->max_shared,
        [STEP_UNIQUE] = true,
        [STEP_SPACING] = request->spacing != 0,
    };
    Design design = {.job = job, .request = request, .end = genome_file_start(request->genome, 1)};
    design.words = divide_up(design.end, 64);
    design.starts = bitset_alloc(job, request->genome->length);
    for (uint64_t left = 1; design.starts && left && design.step < STEP_COUNT; design.step++) {
        if (!is_asked[design.step])
            continue;
        if (!take_step(&design)) {
            memory_free(job, design.starts);
            return NULL;
        }
        left = bitset_count(job, design.starts, design.words);
        visit(context, design.step, left);
    }
    return design.starts;
}
