#include "words/lookup.h"

#include "base/memory.h"
#include "engine/ordered.h"
#include "engine/sort.h"
#include "engine/windows.h"
#include "words/listing.h"
#include "words/table/cursor.h"

#define ROUND_BYTES (256 * MIB)
#define FEW_WORDS 512U
#define SEARCH_TASK 1024U
#define TASK_WORDS 8192U
#define STRETCH_TASKS 512U

typedef struct {
    const Lookup *lookup;
    uint32_t limbs;
    uint64_t *items; /* the word as the table has it, and its place in the round */
    uint64_t *counts;
    Cursors cursors;
} Round;

Lookup lookup_open(Job *job, const Table *table, Sink sink)
{
    return (Lookup){.job = job, .table = table, .sink = sink};
}

/* The round is sized only when the words turn out to be many, and so after their file is open. */
static bool make_room(Lookup *lookup, uint32_t limbs)
{
    if (lookup->capacity > FEW_WORDS)
        return lookup_answer(lookup);
    /* A word as asked, its count, and its item twice while that is sorted. */
    const uint64_t word_bytes = 3 * (limbs + 1) * sizeof(uint64_t);
    const uint64_t round = min_u64(ROUND_BYTES, memory_available(lookup->job) / 2) / word_bytes;
    const uint64_t capacity = lookup->capacity ? max_u64(round, 2 * FEW_WORDS) : FEW_WORDS;
    uint64_t *words = memory_resize(lookup->job, lookup->words, capacity, limbs * sizeof *words);
    if (!words)
        return false;
    lookup->words = words;
    lookup->capacity = capacity;
    return true;
}

bool lookup_add(Lookup *lookup, const uint64_t *word)
{
    const uint32_t limbs = word_limbs(lookup->table->k);
    if (lookup->count == lookup->capacity && !make_room(lookup, limbs))
        return false;
    word_copy(lookup->words + lookup->count++ * limbs, word, limbs);
    lookup->asked++;
    return true;
}

/* A stretch of a genome whose windows all fit the round. */
typedef struct {
    const Lookup *lookup;
    const Genome *genome;
    uint64_t begin, end;
    uint64_t places[STRETCH_TASKS]; /* each task's windows, and then where they go */
    bool is_counted;
} Stretch;

static void copy_windows(void *context, uint64_t task, int thread)
{
    (void)thread;
    Stretch *stretch = context;
    const uint32_t k = stretch->lookup->table->k, limbs = word_limbs(k);
    const uint64_t begin = stretch->begin + task * TASK_WORDS,
                   end = min_u64(begin + TASK_WORDS, stretch->end);
    uint64_t place = stretch->is_counted ? stretch->places[task] : 0;
    for (uint64_t at = begin; at < end; at += 64) {
        uint64_t starts = window_starts_before(stretch->genome, at, end, k);
        for (; stretch->is_counted && starts; starts &= starts - 1)
            word_at(stretch->genome, at + trailing_zeros(starts), k,
                    stretch->lookup->words + place++ * limbs);
        place += count_ones(starts);
    }
    stretch->places[task] = place;
}

bool lookup_add_windows(Lookup *lookup, const Genome *genome)
{
    Job *job = lookup->job;
    for (uint64_t at = 0; at < genome->length;) {
        /* A round that is nearly full is not worth topping up. */
        if (lookup->capacity - lookup->count <= lookup->capacity / 16 &&
            !make_room(lookup, word_limbs(lookup->table->k)))
            return false;
        const uint64_t room = min_u64(lookup->capacity - lookup->count, STRETCH_TASKS * TASK_WORDS);
        Stretch stretch = {lookup, genome, at, .end = min_u64(at + room, genome->length)};
        const uint64_t tasks = divide_up(stretch.end - at, TASK_WORDS);
        (void)job_run_tasks(job, job->threads, tasks, copy_windows, &stretch);
        for (uint64_t task = 0; task < tasks; task++) {
            const uint64_t windows = stretch.places[task];
            stretch.places[task] = lookup->count;
            lookup->count += windows;
            lookup->asked += windows;
        }
        stretch.is_counted = true;
        if (!job_run_tasks(job, job->threads, tasks, copy_windows, &stretch))
            return false;
        at = stretch.end;
    }
    return true;
}

static void make_items(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Round *round = context;
    const Lookup *lookup = round->lookup;
    const uint32_t limbs = round->limbs;
    for (uint64_t i = task * TASK_WORDS; i < min_u64(lookup->count, (task + 1) * TASK_WORDS); i++) {
        uint64_t *item = round->items + i * (limbs + 1);
        const uint64_t *word = lookup->words + i * limbs;
        word_reverse(word, lookup->table->k, item);
        if (lookup->table->strand != STRAND_CANONICAL || word_compare(word, item, limbs) < 0)
            word_copy(item, word, limbs);
        item[limbs] = i;
    }
}

static void search_items(void *context, uint64_t task, int thread)
{
    const Round *round = context;
    const uint32_t limbs = round->limbs;
    const uint64_t end = min_u64(round->lookup->count, (task + 1) * SEARCH_TASK);
    Cursor *cursor = *cursors_of(&round->cursors, thread);
    for (uint64_t i = task * SEARCH_TASK; i < end; i++) {
        const uint64_t *item = round->items + i * (limbs + 1);
        cursor_seek(cursor, item);
        if (cursor->size > 0 && word_equal(cursor->words, item, limbs))
            round->counts[item[limbs]] = cursor->counts[0];
    }
    progress_advance(&round->lookup->job->progress, end - task * SEARCH_TASK);
}

static void print_answers(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Round *round = context;
    const Lookup *lookup = round->lookup;
    const uint64_t first = task * TASK_WORDS;
    listing_print(text, lookup->table->k, lookup->words + first * round->limbs,
                  round->counts + first, min_u64(TASK_WORDS, lookup->count - first));
}

bool lookup_answer(Lookup *lookup)
{
    Job *job = lookup->job;
    const uint32_t k = lookup->table->k, limbs = word_limbs(k);
    const uint64_t tasks = divide_up(lookup->count, TASK_WORDS);
    const uint64_t searches = divide_up(lookup->count, SEARCH_TASK);
    Round round = {.lookup = lookup,
                   .limbs = limbs,
                   .items = memory_alloc(job, lookup->count, (limbs + 1) * sizeof(uint64_t)),
                   .counts = memory_alloc(job, lookup->count, sizeof(uint64_t))};
    progress_stage(&job->progress, "looking up", lookup->count);
    bool ok = round.items && round.counts &&
              job_run_tasks(job, job->threads, tasks, make_items, &round) &&
              sort_parallel(job, round.items, lookup->count, (ItemShape){limbs + 1, 2 * k}) &&
              cursors_make(job, &round.cursors, lookup->table, 1, 1,
                           job_threads_for(job, searches, 1), 0, 0) &&
              job_run_tasks(job, round.cursors.threads, searches, search_items, &round);
    cursors_free(job, &round.cursors);
    memory_free(job, round.items);
    ok = ok && ordered_write(job, lookup->sink, tasks, min_u64(lookup->count, TASK_WORDS) * (k + 4),
                             print_answers, &round);
    memory_free(job, round.counts);
    lookup->count = 0;
    return ok;
}

void lookup_close(Lookup *lookup)
{
    memory_free(lookup->job, lookup->words);
}
