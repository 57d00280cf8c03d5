#include "words/absent.h"

#include "engine/ordered.h"
#include "engine/rows.h"
#include "words/census.h"
#include "words/table/cursor.h"
#include "words/table/writer.h"

#include <inttypes.h>

#define TASK_WORDS ((uint64_t)1 << 15)
/* The cursors of the search for minimal words aWb. */
enum { HEADS, TAILS, WHOLES, CURSOR_COUNT };

typedef struct {
    Job *job;
    uint32_t k;
    Strand strand;
    Cursors cursors;
    uint64_t tasks;
} Search;

/* UINT64_MAX if there are more. */
static uint64_t possible_count(uint32_t k, Strand strand)
{
    if (k >= 32)
        return UINT64_MAX;
    const uint64_t all = (uint64_t)1 << 2 * k, palindromes = k % 2 ? 0 : (uint64_t)1 << k;
    return strand == STRAND_CANONICAL ? (all + palindromes) / 2 : all;
}

bool absent_check_size(Job *job, AbsentRequest request, uint64_t present)
{
    const uint64_t possible = possible_count(request.k, request.strand);
    const uint64_t absent = possible - min_u64(present, possible);
    if (request.minimal || (request.k < 32 && absent <= request.most_words))
        return true;
    return job_fail(job,
                    "too many words to list: more than %" PRIu64 " of length %u are absent; "
                    "use --minimal or --shortest, count them with 'kmerd census'%s",
                    min_u64(request.most_words, absent), request.k,
                    request.k < 32 ? ", or raise --max-words" : "");
}

/* A task is a range of the possible words, which have one limb. */
static void list_gaps(void *context, uint64_t task, int thread, Text *text)
{
    const Search *search = context;
    const uint32_t k = search->k, shift = 64 - 2 * k;
    const uint64_t end = min_u64((task + 1) * TASK_WORDS, (uint64_t)1 << 2 * k);
    Cursor *present = *cursors_of(&search->cursors, thread);
    uint64_t word = task * TASK_WORDS << shift;
    cursor_seek(present, &word);
    for (uint64_t code = task * TASK_WORDS; code < end; code++) {
        word = code << shift;
        if (cursor_fill(present, 1) && present->words[0] == word)
            cursor_skip(present, 1);
        else if (search->strand != STRAND_CANONICAL || word <= limb_reverse(word) << shift)
            text_word(text, &word, k, '\n');
    }
    progress_advance(&search->job->progress, 1);
}

/* Prints the absent words that start with `head` and end with a word that TAILS has. */
ALWAYS_INLINE void extend_head(const Search *search, Cursor *const *cursors, const uint64_t *head,
                               bool must_seek, Text *text, uint32_t short_limbs, uint32_t limbs)
{
    const uint32_t k = search->k, tail_shift = (2 - 2 * k) & 63;
    Cursor *tails = cursors[TAILS], *wholes = cursors[WHOLES];
    uint64_t word[MAX_LIMBS + 1] = {0}, tail[MAX_LIMBS] = {0}, other[MAX_LIMBS] = {0};
    word_copy(word, head, short_limbs);
    for (uint32_t i = 0; i < short_limbs; i++)
        tail[i] = word[i] << 2 | word[i + 1] >> 62;
    if (must_seek) {
        cursor_seek(tails, tail);
        cursor_seek(wholes, word);
    }
    if (!cursor_reach(tails, tail, short_limbs))
        return;
    cursor_fill(tails, 4);
    const uint64_t middle_end = tail[short_limbs - 1], head_end = word[limbs - 1];
    for (uint32_t i = 0; i < tails->size; i++) {
        const uint64_t *found = tails->words + i * short_limbs;
        const uint64_t base = (found[short_limbs - 1] - middle_end) >> tail_shift;
        if (base > 3 || !word_equal(found, tail, short_limbs - 1))
            return;
        word[limbs - 1] = head_end | base << ((0U - 2 * k) & 63);
        if (cursor_reach(wholes, word, limbs) && word_equal(wholes->words, word, limbs))
            continue;
        word_reverse(word, k, other);
        if (search->strand != STRAND_CANONICAL || word_compare(word, other, limbs) <= 0)
            text_word(text, word, k, '\n');
    }
}

/* While the heads aW keep their first base, the tails Wb and the wholes aWb rise with them, so all
 * three cursors only move on. */
ALWAYS_INLINE void walk_heads(const Search *search, Cursor *const *cursors, const uint64_t *end,
                              Text *text, uint32_t short_limbs, uint32_t limbs)
{
    Cursor *heads = cursors[HEADS];
    for (uint32_t base = UINT32_MAX; cursor_fill(heads, 1); cursor_skip(heads, 1)) {
        if (end && word_compare(heads->words, end, short_limbs) >= 0)
            return;
        const bool must_seek = word_base(heads->words, 0) != base;
        base = word_base(heads->words, 0);
        extend_head(search, cursors, heads->words, must_seek, text, short_limbs, limbs);
    }
}

static void list_minimal(void *context, uint64_t task, int thread, Text *text)
{
    const Search *search = context;
    Cursor **cursors = cursors_of(&search->cursors, thread);
    uint64_t start[MAX_LIMBS], after[MAX_LIMBS];
    const uint64_t *end = task + 1 < search->tasks ? after : NULL;
    if (!cursor_sample(cursors[HEADS], task * TASK_WORDS, start) ||
        (end && !cursor_sample(cursors[HEADS], (task + 1) * TASK_WORDS, after)))
        return;
    cursor_seek(cursors[HEADS], start);
    if (search->k <= 32)
        walk_heads(search, cursors, end, text, 1, 1);
    else
        walk_heads(search, cursors, end, text, word_limbs(search->k - 1), word_limbs(search->k));
    progress_advance(&search->job->progress, 1);
}

static bool run_search(Search *search, const Table *tables, uint64_t table_count, OrderedTask *task,
                       Sink sink)
{
    Job *job = search->job;
    Ordered *ordered = NULL;
    if (cursors_make(job, &search->cursors, tables, table_count, 4,
                     job_threads_for(job, search->tasks, 1), ordered_min_memory(1), 0))
        ordered = ordered_create(job, sink, search->cursors.threads, TASK_WORDS * (search->k + 1));
    progress_stage(&job->progress, "listing", search->tasks);
    const bool ok = ordered && ordered_run(ordered, search->tasks, task, search);
    ordered_destroy(ordered);
    cursors_free(job, &search->cursors);
    return ok;
}

bool absent_list_from_table(Job *job, const Table *table, uint64_t most_words, Sink sink)
{
    const AbsentRequest request = {table->k, table->strand, false, most_words};
    if (!absent_check_size(job, request, table->root.words))
        return false;
    Search search = {.job = job, .k = table->k, .strand = table->strand};
    search.tasks = divide_up((uint64_t)1 << 2 * table->k, TASK_WORDS);
    return run_search(&search, table, 1, list_gaps, sink);
}

bool absent_list(Job *job, const Genome *genome, AbsentRequest request, Sink sink)
{
    const WordScan wholes = scan_of(genome, request.k, request.strand);
    const WordScan parts = scan_of(genome, request.k - 1,
                                   request.strand == STRAND_FORWARD ? STRAND_FORWARD : STRAND_BOTH);
    Store store = store_make(job, UINT64_MAX);
    Table tables[CURSOR_COUNT];
    bool ok = absent_check_size(job, request, 2 * genome->length) &&
              table_store(&store, source_of_scan(&wholes), &tables[WHOLES]);
    if (ok && (!request.minimal || request.k == 1)) {
        ok = absent_list_from_table(job, &tables[WHOLES],
                                    request.minimal ? UINT64_MAX : request.most_words, sink);
    } else if (ok && table_store(&store, source_of_scan(&parts), &tables[HEADS])) {
        tables[TAILS] = tables[HEADS];
        Search search = {.job = job, .k = request.k, .strand = request.strand};
        search.tasks = divide_up(tables[HEADS].root.words, TASK_WORDS);
        ok = run_search(&search, tables, CURSOR_COUNT, list_minimal, sink);
    }
    store_free(&store);
    return ok && job_ok(job);
}

static uint64_t count_absent(Job *job, const Genome *genome, uint32_t k, Strand strand)
{
    CensusRow row;
    const CensusRequest request = {.low = k, .high = k, .strand = strand, .presence_only = true};
    return census_take(job, genome, request, &row) ? possible_count(k, strand) - row.present : 0;
}

/* Once a word is absent, so is a longer one. Real genomes run out of words when each could have
 * a few hundred copies, so the search starts there and goes up or down. */
bool absent_shortest(Job *job, const Genome *genome, Strand strand, uint32_t *k, uint64_t *count)
{
    *k = max_u32(1, bit_length(genome->length / 256) / 2);
    *count = count_absent(job, genome, *k, strand);
    while (*count > 0 && *k > 1) {
        const uint64_t shorter = count_absent(job, genome, *k - 1, strand);
        if (shorter == 0)
            break;
        *count = shorter;
        --*k;
    }
    while (*count == 0 && job_ok(job))
        *count = count_absent(job, genome, ++*k, strand);
    return job_ok(job);
}
