/* Chooses among three methods and two ways of reading. Ladders give the words of fixed lengths, or
 * spools once those have not fitted in memory, and the suffix walk gives maximal words of any
 * length. Where every file must have a word, files are read one at a time, smallest first, and only
 * what they all share so far is kept. */
#include "words/family/common.h"

#include "base/memory.h"
#include "engine/sort.h"
#include "seq/survey.h"
#include "words/family/excerpt.h"
#include "words/family/maximal.h"
#include "words/family/spool.h"

#include <inttypes.h>

/* Below this average size, a member's turn on the ladder is mostly setting up. */
#define LADDER_MEMBER_SIZE 50000U
/* Joining the tables of more members would take more memory than it saves. */
#define MOST_SPOOLED_MEMBERS 1024U

typedef struct {
    Job *job;
    const CommonRequest *request;
    Sink sink;
    uint64_t rows;
    Ladder *ladders; /* for the lengths from `high` down */
    uint32_t ladder_count;
    Spool *spools; /* likewise, in their place */
    uint32_t spool_count;
    bool uses_spools;
} Run;

/* A member's size, then its number: an item for sorting. */
typedef uint64_t Ranked[2];

static bool is_bounded(const CommonRequest *request)
{
    return request->high != NO_UPPER_LENGTH;
}

static bool needs_every_length(const CommonRequest *request)
{
    return is_bounded(request) &&
           (request->keeps_all || request->low == request->high || request->walk != WALK_AUTO);
}

static bool open_spools(Run *run, uint64_t misses)
{
    const CommonRequest *request = run->request;
    const uint32_t count = request->high - request->low + 1;
    run->spools = memory_alloc(run->job, count, sizeof *run->spools);
    for (; run->spools && run->spool_count < count; run->spool_count++)
        spool_open(&run->spools[run->spool_count], run->job, request->high - run->spool_count,
                   request->strand, misses);
    return run->spools != NULL;
}

static bool spool_member(const Run *run, const Genome *genome, uint64_t begin, uint64_t end)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < run->spool_count; i++)
        ok = spool_add(&run->spools[i], genome, begin, end);
    return ok;
}

static bool print_spools(Run *run)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < run->spool_count; i++)
        ok = spool_print(&run->spools[i], run->sink, &run->rows);
    return ok;
}

static bool spools_of_family(Run *run, const Family *family)
{
    bool ok = open_spools(run, family->count - family->quorum);
    for (uint64_t member = 0; ok && member < family->count; member++)
        ok = spool_member(run, family->genome, family->starts[member], family->starts[member + 1]);
    return ok && print_spools(run);
}

static bool open_ladders(Run *run, uint32_t count)
{
    const CommonRequest *request = run->request;
    run->ladders = memory_alloc(run->job, count, sizeof *run->ladders);
    bool ok = run->ladders != NULL;
    for (; ok && run->ladder_count < count; run->ladder_count++)
        ok = ladder_open(&run->ladders[run->ladder_count], run->job,
                         request->high - run->ladder_count, request->strand, request->walk);
    return ok;
}

static bool print_ladders(Run *run)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < run->ladder_count; i++)
        ok = ladder_print(&run->ladders[i],
                          i > 0 && !run->request->keeps_all ? &run->ladders[i - 1] : NULL,
                          run->sink, &run->rows);
    return ok;
}

/* Takes the next of the members that must all have a word; the first makes the candidates. */
static bool climb_all(Run *run, const Genome *genome, uint64_t begin, uint64_t end, uint64_t turn)
{
    bool ok = true;
    for (Ladder *ladder = run->ladders; ok && ladder < run->ladders + run->ladder_count; ladder++)
        ok = turn == 0 ? ladder_offer(ladder, genome, begin, end) && ladder_start(ladder, 1, 1)
                       : ladder_climb(ladder, genome, begin, end, turn + 1);
    return ok;
}

/* A word that misses at most `count - quorum` members is in one of any `count - quorum + 1`. */
static bool climb_to_quorum(Ladder *ladder, const Family *family, Ranked *order)
{
    const uint64_t misses = family->count - family->quorum, *starts = family->starts;
    bool ok = true;
    for (uint64_t turn = 0; ok && turn <= misses; turn++)
        ok = ladder_offer(ladder, family->genome, starts[order[turn][1]],
                          starts[order[turn][1] + 1]);
    ok = ok && ladder_start(ladder, misses + 1, misses == 0);
    for (uint64_t turn = misses == 0; ok && turn < family->count; turn++)
        ok = ladder_climb(ladder, family->genome, starts[order[turn][1]],
                          starts[order[turn][1] + 1], turn + 1 - min_u64(turn + 1, misses));
    return ok;
}

static bool ladders_of_family(Run *run, const Family *family)
{
    Ranked *order = memory_alloc(run->job, family->count, sizeof *order);
    bool ok = order && open_ladders(run, run->request->high - run->request->low + 1);
    for (uint64_t member = 0; ok && member < family->count; member++) {
        order[member][0] = family->starts[member + 1] - family->starts[member];
        order[member][1] = member;
    }
    ok = ok && sort_parallel(run->job, order[0], family->count, (ItemShape){2, 128});
    for (uint32_t i = 0; ok && i < run->ladder_count; i++)
        ok = climb_to_quorum(&run->ladders[i], family, order);
    memory_free(run->job, order);
    return ok && print_ladders(run);
}

static bool findings_of_family(Run *run, const Family *family)
{
    const CommonRequest *request = run->request;
    Findings findings;
    bool ok = findings_open(&findings, run->job, family->genome, request->as_sites);
    const uint32_t first_whole = request->keeps_all ? request->low : request->high;
    for (uint32_t k = first_whole; ok && is_bounded(request) && k <= request->high; k++)
        ok = findings_add_length(&findings, family, k);
    if (ok && request->low < first_whole)
        ok = maximal_words_add(&findings, family, request->low,
                               is_bounded(request) ? request->high : UINT64_MAX);
    ok = ok && findings_print(&findings, UINT64_MAX, run->sink, &run->rows);
    findings_close(&findings);
    return ok;
}

static bool search_family(Run *run, const Family *family)
{
    const CommonRequest *request = run->request;
    if (family->quorum > family->count) {
        job_note(run->job, "the quorum is %" PRIu64 ", and there are only %" PRIu64 " %s",
                 family->quorum, family->count, request->by_file ? "files" : "records");
        return true;
    }
    if (run->uses_spools && family->count <= MOST_SPOOLED_MEMBERS)
        return spools_of_family(run, family);
    const bool suits_ladder = family->quorum == family->count &&
                              family->genome->length >= family->count * LADDER_MEMBER_SIZE;
    if (!request->as_sites && needs_every_length(request) &&
        (request->walk != WALK_AUTO || suits_ladder))
        return ladders_of_family(run, family);
    return findings_of_family(run, family);
}

static bool search_at_once(Run *run)
{
    const CommonRequest *request = run->request;
    Genome genome;
    if (!genome_load(run->job, request->paths, request->path_count, request->load, &genome))
        return false;
    uint64_t *file_starts = memory_alloc(run->job, genome.file_count + 1, sizeof *file_starts);
    for (uint64_t file = 0; file_starts && file <= genome.file_count; file++)
        file_starts[file] = genome_file_start(&genome, file);
    const uint64_t count = request->by_file ? genome.file_count : genome.record_count;
    const Family family = {&genome, request->by_file ? file_starts : genome.record_starts, count,
                           request->quorum_of(request->context, count), request->strand};
    const bool ok =
        file_starts &&
        (!request->as_sites || genome_check_names(run->job, &genome, 0, genome.record_count)) &&
        search_family(run, &family);
    memory_free(run->job, file_starts);
    genome_free(run->job, &genome);
    return ok;
}

/* What the files read so far all share: every such word lies in one of these maximal ones. */
typedef struct {
    Genome text;
    Findings words; /* stretches of `text` */
} Shared;

static void shared_free(Job *job, Shared *shared)
{
    findings_close(&shared->words);
    genome_free(job, &shared->text);
}

/* Copies the shared words into a new text that has room for `more` positions. */
static bool copy_shared(Job *job, const Shared *shared, uint64_t more, Genome *text)
{
    const uint64_t count = shared->words.list.count;
    for (uint64_t i = 0; i < count; i++)
        more += findings_at(&shared->words, i).length + 1;
    const bool ok = excerpt_open(job, text, more);
    for (uint64_t i = 0; ok && i < count; i++) {
        const Finding word = findings_at(&shared->words, i);
        excerpt_append(text, &shared->text, word.position, word.length);
    }
    return ok;
}

/* The words shared so far and the next file are a family of two. */
static bool narrow_shared(Run *run, Shared *shared, const Genome *next, uint64_t turn)
{
    Genome text;
    const bool ok = copy_shared(run->job, shared, next->length + 1, &text);
    shared_free(run->job, shared);
    shared->text = text;
    if (!ok || !findings_open(&shared->words, run->job, &shared->text, false))
        return false;
    excerpt_append(&shared->text, next, 0, next->length);
    const uint64_t starts[3] = {0, text.length, shared->text.length};
    const Family pair = {&shared->text, starts, 2, 2, run->request->strand};
    shared->words.added_support = turn - 1;
    if (turn == 0)
        findings_add(&shared->words, 0, (Finding){.length = next->length});
    else if (!maximal_words_add(&shared->words, &pair, run->request->low, UINT64_MAX))
        return false;
    return collector_finish(&shared->words.list);
}

/* Shared words that reach the upper length are printed as their words of that length. */
static bool print_shared(Run *run, Shared *shared)
{
    const CommonRequest *request = run->request;
    if (!is_bounded(request))
        return findings_print(&shared->words, UINT64_MAX, run->sink, &run->rows);
    Genome words;
    const bool ok = copy_shared(run->job, shared, 0, &words) && open_ladders(run, 1) &&
                    ladder_offer(run->ladders, &words, 0, words.length) &&
                    ladder_start(run->ladders, 1, request->path_count);
    genome_free(run->job, &words);
    return ok && print_ladders(run) &&
           findings_print(&shared->words, request->high, run->sink, &run->rows);
}

/* Sizes on disk are only a guide. A missing file comes first, so that it fails before any work. */
static Ranked *files_by_size(Run *run)
{
    const CommonRequest *request = run->request;
    Ranked *order = memory_alloc(run->job, request->path_count, sizeof *order);
    for (uint64_t file = 0; order && file < request->path_count; file++) {

        order[file][0] = survey_size(request->paths[file]);
        order[file][1] = file;
    }
    if (order)
        sort_items(order[0], request->path_count, (ItemShape){2, 128}, NULL, 0);
    return order;
}

static bool take_file(Run *run, Shared *shared, const Genome *genome, uint64_t turn)
{
    const CommonRequest *request = run->request;
    if (!needs_every_length(request))
        return narrow_shared(run, shared, genome, turn);
    if (turn == 0 && !(run->uses_spools ? open_spools(run, 0)
                                        : open_ladders(run, request->high - request->low + 1)))
        return false;
    return run->spools ? spool_member(run, genome, 0, genome->length)
                       : climb_all(run, genome, 0, genome->length, turn);
}

static uint64_t words_left(const Run *run, const Shared *shared)
{
    if (run->spools)
        return run->spools[run->spool_count - 1].tables->root.words;
    return run->ladders ? run->ladders[run->ladder_count - 1].words.count
                        : shared->words.list.count;
}

static bool search_in_turn(Run *run)
{
    const CommonRequest *request = run->request;
    Shared shared = {0};
    Ranked *order = files_by_size(run);
    bool ok = order != NULL;
    for (uint64_t turn = 0; ok && turn < request->path_count; turn++) {
        Genome genome;
        ok = genome_load(run->job, &request->paths[order[turn][1]], 1, request->load, &genome) &&
             take_file(run, &shared, &genome, turn);
        genome_free(run->job, &genome);
        if (ok && words_left(run, &shared) == 0) {
            job_note(run->job,
                     "nothing is shared after %" PRIu64 " of %" PRIu64 " files, the last being %s",
                     turn + 1, request->path_count, request->paths[order[turn][1]]);
            break;
        }
    }
    ok = ok && (run->spools    ? print_spools(run)
                : run->ladders ? print_ladders(run)
                               : print_shared(run, &shared));
    shared_free(run->job, &shared);
    memory_free(run->job, order);
    return ok;
}

/* Frees the lists that it made. */
static bool search(Run *run)
{
    const CommonRequest *request = run->request;
    const uint64_t files = request->path_count;
    const bool in_turn = request->by_file && files > 1 && !request->as_sites &&
                         request->quorum_of(request->context, files) == files;
    const bool ok = in_turn ? search_in_turn(run) : search_at_once(run);
    for (uint32_t i = 0; i < run->ladder_count; i++)
        ladder_close(&run->ladders[i]);
    memory_free(run->job, run->ladders);
    for (uint32_t i = 0; i < run->spool_count; i++)
        spool_close(&run->spools[i]);
    memory_free(run->job, run->spools);
    return ok;
}

/* Spools know no word of another length and no position, and the files must be read again. */
static bool can_spool(const CommonRequest *request)
{
    for (uint64_t file = 0; file < request->path_count; file++)
        if (survey_size(request->paths[file]) == 0)
            return false;
    return !request->as_sites && is_bounded(request) &&
           (request->keeps_all || request->low == request->high);
}

/* Memory is tried first, because the lists are often far shorter than they could be. */
bool common_print(Job *job, const CommonRequest *request, Sink sink)
{
    WatchedSink watched = {sink, false};
    Run run = {.job = job, .request = request, .sink = watched_sink(&watched)};
    bool ok = search(&run);
    if (!ok && !watched.wrote && can_spool(request) && memory_forgive(job)) {
        run = (Run){.job = job, .request = request, .sink = sink, .uses_spools = true};
        ok = search(&run);
    }
    if (ok && run.rows == 0)
        job_note(job, "no word is common to enough %s; try a smaller -k or --quorum",
                 request->by_file ? "files" : "records");
    return ok;
}
