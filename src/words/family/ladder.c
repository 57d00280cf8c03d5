#include "words/family/ladder.h"

#include "base/memory.h"
#include "engine/counts.h"
#include "engine/ordered.h"
#include "engine/rows.h"
#include "engine/sort.h"

#define TASK_ROWS 8192U
#define SIEVE_ROWS 4096U
#define SIEVES_PER_THREAD 4U
/* Beyond this ratio of the lists' sizes, searching beats stepping. */
#define GALLOP_RATIO 8U

bool ladder_open(Ladder *ladder, Job *job, uint32_t k, Strand strand, WalkKind walk)
{
    *ladder = (Ladder){.job = job, .k = k, .strand = strand, .walk = walk};
    return collector_open(&ladder->words, job, word_limbs(k));
}

void ladder_close(Ladder *ladder)
{
    collector_close(&ladder->words);
    memory_free(ladder->job, ladder->supports);
}

static bool visit_words(const Ladder *ladder, const Genome *genome, uint64_t begin, uint64_t end,
                        CountRequest request)
{
    WordScan scan = scan_of(genome, ladder->k,
                            ladder->strand == STRAND_BOTH ? STRAND_CANONICAL : STRAND_FORWARD);
    scan.begin = begin;
    scan.end = end;
    return counts_visit(ladder->job, &scan, &request);
}

static void copy_batch(void *context, const CountBatch *batch)
{
    const Ladder *ladder = context;
    text_append(batch->text, batch->words, batch->size * ladder->words.limbs * sizeof(uint64_t));
}

bool ladder_offer(Ladder *ladder, const Genome *genome, uint64_t begin, uint64_t end)
{
    const uint32_t word_bytes = ladder->words.limbs * (uint32_t)sizeof(uint64_t);
    const uint64_t reserve =
        min_u64((end - begin) * word_bytes, memory_available(ladder->job) / 4 * 3);
    return visit_words(ladder, genome, begin, end,
                       (CountRequest){.visit = copy_batch,
                                      .context = ladder,
                                      .sink = collector_sink(&ladder->words),
                                      .bytes_per_word = word_bytes,
                                      .reserve = reserve});
}

typedef struct {
    uint64_t *supports, support;
} Filling;

static uint64_t fill_supports(const void *context, uint64_t begin, uint64_t end, int thread)
{
    (void)thread;
    const Filling filling = *(const Filling *)context;
    for (uint64_t i = begin; i < end; i++)
        filling.supports[i] = filling.support;
    return 0;
}

bool ladder_start(Ladder *ladder, uint64_t offers, uint64_t support)
{
    Collector *list = &ladder->words;
    const uint32_t limbs = list->limbs;
    if (offers > 1) {
        if (!sort_parallel(ladder->job, list->items, list->count,
                           (ItemShape){limbs, 2 * ladder->k}))
            return false;
        uint64_t kept = 0;
        for (uint64_t i = 0; i < list->count; i++)
            if (kept == 0 ||
                !word_equal(list->items + i * limbs, list->items + (kept - 1) * limbs, limbs))
                word_copy(list->items + kept++ * limbs, list->items + i * limbs, limbs);
        list->count = kept;
    }
    ladder->supports = memory_alloc(ladder->job, list->count, sizeof *ladder->supports);
    (void)job_sum_ranges(ladder->job, 0, list->count, 16 * TASK_ROWS, fill_supports,
                         &(Filling){ladder->supports, support});
    return job_ok(ladder->job);
}

/* The first key of the interval that holds `key`. The paper's "bitwise" intervals hold the codes
 * of equally many decimal digits; its uniform ones are equally wide, here about 8 words each. Words
 * beyond 32 bases go by their first 32. */
static uint64_t interval_start(const Ladder *ladder, uint64_t key)
{
    if (ladder->walk == WALK_JUMP_UNIFORM)
        return key & high_bits(bit_length(ladder->words.count / 8));
    const uint32_t shift = 64 - 2 * min_u32(ladder->k, 32);
    uint64_t power = 1;
    while (power <= (key >> shift) / 10)
        power *= 10;
    return power == 1 ? 0 : power << shift;
}

/* Where a list goes next when its word at `at` is before `other`. */
ALWAYS_INLINE uint64_t advance(const Ladder *ladder, const uint64_t *words, uint64_t at,
                               uint64_t end, uint32_t limbs, const uint64_t *other)
{
    if (ladder->walk == WALK_AUTO)
        return items_seek(words, at + 1, end, limbs, other, limbs);
    const uint64_t start = interval_start(ladder, other[0]);
    return words[at * limbs] < start ? items_seek(words, at + 1, end, limbs, &start, 1) : at + 1;
}

ALWAYS_INLINE void walk_lists(const Ladder *ladder, const CountBatch *batch, uint32_t limbs)
{
    const uint64_t *own = ladder->words.items, *other = batch->words, size = batch->size;
    uint64_t *restrict supports = ladder->supports;
    /* Batches are ranges of words that don't overlap, so threads own their parts of `supports`. */
    const uint64_t *last = other + (size - 1) * limbs;
    uint64_t i = items_seek(own, 0, ladder->words.count, limbs, other, limbs), j = 0;
    uint64_t end = items_seek(own, i, ladder->words.count, limbs, last, limbs);
    end += end < ladder->words.count && word_equal(own + end * limbs, last, limbs);
    const bool are_alike = end - i < GALLOP_RATIO * size && size < GALLOP_RATIO * (end - i);
    if (ladder->walk == WALK_STEP || (ladder->walk == WALK_AUTO && are_alike)) {
        while (i < end && j < size) {
            const int order = limbs == 1 ? (own[i] > other[j]) - (own[i] < other[j])
                                         : word_compare(own + i * limbs, other + j * limbs, limbs);
            supports[i] += order == 0;
            i += order <= 0;
            j += order >= 0;
        }
    }
    while (i < end && j < size) {
        const int order = word_compare(own + i * limbs, other + j * limbs, limbs);
        if (order < 0) {
            i = advance(ladder, own, i, end, limbs, other + j * limbs);
        } else if (order > 0) {
            j = advance(ladder, other, j, size, limbs, own + i * limbs);
        } else {
            supports[i++]++;
            j++;
        }
    }
}

static void walk_batch(void *context, const CountBatch *batch)
{
    const Ladder *ladder = context;
    WITH_CONSTANT_LIMBS(ladder->words.limbs, limbs, walk_lists(ladder, batch, limbs));
}

/* The list shrinks in place, a round at a time: all of a round's rows are read into sieves before
 * any is written back. */
typedef struct {
    uint64_t count, place;
    uint64_t supports[SIEVE_ROWS], words[];
} Sieve;

typedef struct {
    Ladder *ladder;
    uint64_t needed, first;
    char *sieves;
} Thinning;

static uint64_t sieve_bytes(const Ladder *ladder)
{
    return sizeof(Sieve) + SIEVE_ROWS * ladder->words.limbs * sizeof(uint64_t);
}

static Sieve *sieve_of(const Thinning *thinning, uint64_t task)
{
    return (void *)(thinning->sieves + task * sieve_bytes(thinning->ladder));
}

ALWAYS_INLINE void sift_rows(const Thinning *thinning, uint64_t task, uint32_t limbs)
{
    const Ladder *ladder = thinning->ladder;
    const uint64_t *words = ladder->words.items, *supports = ladder->supports;
    const uint64_t begin = thinning->first + task * SIEVE_ROWS, needed = thinning->needed;
    Sieve *restrict sieve = sieve_of(thinning, task);
    uint64_t kept = 0;
    for (uint64_t i = begin, end = min_u64(begin + SIEVE_ROWS, ladder->words.count); i < end; i++) {
        word_copy(sieve->words + kept * limbs, words + i * limbs, limbs);
        sieve->supports[kept] = supports[i];
        kept += supports[i] >= needed;
    }
    sieve->count = kept;
}

static void fill_sieve(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Thinning *thinning = context;
    WITH_CONSTANT_LIMBS(thinning->ladder->words.limbs, limbs, sift_rows(thinning, task, limbs));
}

static void empty_sieve(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Thinning *thinning = context;
    const Sieve *sieve = sieve_of(thinning, task);
    const Collector *list = &thinning->ladder->words;
    memcpy(list->items + sieve->place * list->limbs, sieve->words,
           sieve->count * list->limbs * sizeof *sieve->words);
    memcpy(thinning->ladder->supports + sieve->place, sieve->supports,
           sieve->count * sizeof *sieve->supports);
}

static bool drop_hopeless(Ladder *ladder, uint64_t needed)
{
    Job *job = ladder->job;
    const uint64_t count = ladder->words.count;
    const uint64_t most =
        min_u64(divide_up(count, SIEVE_ROWS), SIEVES_PER_THREAD * (uint64_t)job->threads);
    const uint64_t sieves = clamp_u64(memory_available(job) / 2 / sieve_bytes(ladder), 1, most);
    Thinning thinning = {ladder, needed, 0, memory_alloc(job, sieves, sieve_bytes(ladder))};
    uint64_t kept = 0;
    for (; thinning.sieves && thinning.first < count; thinning.first += sieves * SIEVE_ROWS) {
        const uint64_t tasks = min_u64(sieves, divide_up(count - thinning.first, SIEVE_ROWS));
        if (!job_run_tasks(job, job->threads, tasks, fill_sieve, &thinning))
            break;
        for (uint64_t task = 0; task < tasks; task++) {
            sieve_of(&thinning, task)->place = kept;
            kept += sieve_of(&thinning, task)->count;
        }
        (void)job_run_tasks(job, job->threads, tasks, empty_sieve, &thinning);
    }
    ladder->words.count = kept;
    memory_free(job, thinning.sieves);
    return job_ok(job);
}

bool ladder_climb(Ladder *ladder, const Genome *genome, uint64_t begin, uint64_t end,
                  uint64_t needed)
{
    if (ladder->words.count == 0)
        return true;
    return visit_words(ladder, genome, begin, end,
                       (CountRequest){.visit = walk_batch, .context = ladder}) &&
           (needed == 0 || drop_hopeless(ladder, needed));
}

typedef struct {
    const Ladder *ladder, *longer;
    _Atomic uint64_t rows;
} Printing;

static bool has_extension(const Ladder *longer, const uint64_t *word, uint32_t k)
{
    const uint32_t limbs = longer->words.limbs;
    char letters[MAX_K + 2 + WORD_TEXT_SLACK];
    put_word(letters + 1, word, k);
    for (uint32_t choice = 0; choice < 8; choice++) {
        uint64_t extended[MAX_LIMBS] = {0};
        letters[0] = letters[k + 1] = "ACGT"[choice / 2];
        (void)word_parse(letters + choice % 2, k + 1, extended);
        if (longer->strand == STRAND_BOTH)
            word_make_canonical(extended, k + 1);
        const uint64_t at =
            items_seek(longer->words.items, 0, longer->words.count, limbs, extended, limbs);
        if (at < longer->words.count &&
            word_equal(longer->words.items + at * limbs, extended, limbs))
            return true;
    }
    return false;
}

static void print_rows(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    Printing *printing = context;
    const Ladder *ladder = printing->ladder;
    uint64_t rows = 0;
    for (uint64_t i = task * TASK_ROWS; i < min_u64(ladder->words.count, (task + 1) * TASK_ROWS);
         i++) {
        const uint64_t *word = ladder->words.items + i * ladder->words.limbs;
        if (printing->longer && has_extension(printing->longer, word, ladder->k))
            continue;
        text_word(text, word, ladder->k, '\t');
        text_u64(text, ladder->k, '\t');
        text_u64(text, ladder->supports[i], '\n');
        rows++;
    }
    printing->rows += rows;
}

bool ladder_print(const Ladder *ladder, const Ladder *longer, Sink sink, uint64_t *rows)
{
    Printing printing = {ladder, longer, 0};
    progress_stage(&ladder->job->progress, "writing", 0);
    const bool ok = ordered_write(ladder->job, sink, divide_up(ladder->words.count, TASK_ROWS),
                                  (ladder->k + 8) * TASK_ROWS, print_rows, &printing);
    *rows += printing.rows;
    return ok;
}
