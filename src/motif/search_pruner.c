/* PRUNER-I and PRUNER-II (VijayaSatya and Mukherjee). Windows are the vertices of a graph, joined
 * when within 2d; it is never stored, and a vertex's edges are found when its turn comes.
 *
 * The paper never enumerates along short ("Group-2") edges, and so misses motifs whose sites are
 * all close together. Here the edges to the groups with the most patterns are spared instead, and
 * only as many groups as cannot hold a quorum by themselves. */
#include "base/memory.h"
#include "engine/sort.h"
#include "motif/anchor.h"
#include "motif/clique.h"
#include "motif/pairs.h"

#define VERTICES_PER_TASK 128U
#define ENUMERATE_WORK 8
#define SORT_WORK 25

/* PRUNER-I's lists are cut to fit the cache even when memory is plentiful. */
#define MOST_LIST_BYTES (2 * MIB)
#define LEAST_LIST_BYTES (16 * KIB)

typedef struct {
    const Search *search;
    uint8_t *flags; /* by forward window: it stays */
    uint64_t count;
} Pruning;

static void check_degrees(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Pruning *pruning = context;
    const Search *search = pruning->search;
    const uint64_t start = task * VERTICES_PER_TASK;
    const uint64_t end = min_u64(start + VERTICES_PER_TASK, pruning->count);
    for (uint64_t i = start; i < end; i++)
        pruning->flags[i] = window_has_degree(search, i * search->windows->strands);
    progress_advance(&search->job->progress, end - start);
}

/* Removes the vertices of too low a degree, in rounds, while a round removes enough to pay. */
static bool prune_graph(Search *search)
{
    Job *job = search->job;
    GroupedWindows *windows = search->windows;
    Pruning pruning = {search, memory_alloc(job, windows->count, 1), 0};
    for (bool pays = pruning.flags != NULL; pays && windows->group_count >= search->query.quorum;) {
        const uint64_t before = windows->count;
        pruning.count = before / windows->strands;
        progress_stage(&job->progress, "pruning the graph", pruning.count);
        if (!job_run_tasks(job, job->threads, divide_up(pruning.count, VERTICES_PER_TASK),
                           check_degrees, &pruning))
            break;
        groups_keep(windows, pruning.flags);
        pays = before - windows->count > before / 16;
    }
    memory_free(job, pruning.flags);
    return job_ok(job);
}

static PatternPair edge_pair(const Worker *worker, Pattern neighbour)
{
    const MotifQuery *query = &worker->search->query;
    return (PatternPair){lists_at(&worker->lists, 0), neighbour, low_bits(query->length),
                         query->mismatches, query->mismatches};
}

typedef struct {
    Worker *worker;
    const Clique *clique;
    WorkMark mark;
    double done, total;
} EdgeCheck;

static bool check_batch(void *context, const Pattern *patterns, uint32_t count)
{
    EdgeCheck *check = context;
    check->worker->work += ENUMERATE_WORK * count;
    clique_check(check->worker, check->clique, patterns, count);
    check->done += count;
    return !worker_must_stop(check->worker, check->mark, check->done, check->total);
}

/* Checks the patterns of a clique of one or two windows against its common neighbours. */
static void check_edge(Worker *worker, const Clique *clique)
{
    const Search *search = worker->search;
    const PatternPair pair = edge_pair(worker, clique->newest);
    EdgeCheck check = {worker, clique, worker_mark(worker), 0,
                       search->pair_patterns[pattern_distance(pair.first, pair.second)]};
    pair_enumerate(search->job->simd, &pair, check_batch, &check);
}

/* False if nothing is left to do. With a quorum of one, a vertex needs no edges. */
static bool begin_vertex(Worker *worker, uint64_t task, Clique *vertex)
{
    if (!anchor_begin(worker, task))
        return false;
    anchor_sort_spans(worker);
    *vertex = clique_of_anchor(worker);
    if (!vertex->needed)
        check_edge(worker, vertex);
    return vertex->needed != 0;
}

static void run_pruner2(Worker *worker, uint64_t task)
{
    Clique vertex, edge;
    if (!begin_vertex(worker, task, &vertex))
        return;
    const WorkMark mark = worker_mark(worker);
    const uint64_t edges = clique_turns(worker, &vertex);
    for (uint64_t done = 1; done <= edges; done++, clique_next_turn(worker, &vertex)) {
        if (clique_extend(worker, &vertex, &edge))
            check_edge(worker, &edge);
        if (worker_must_stop(worker, mark, (double)done, (double)edges))
            return;
    }
}

/* The list of one vertex: eta(i) in the paper. */
typedef struct {
    Worker *worker;
    Clique vertex;
    uint64_t end_span; /* the edges before this are enumerated */
    uint64_t repeats;  /* how often a motif must then be listed */
    uint32_t limbs;
    uint64_t *items, count, capacity; /* the sort's scratch follows the items */
} PatternList;

/* The part of the pattern space with the bases of `fixed` in all but the lowest `columns`. */
typedef struct {
    Pattern fixed;
    uint32_t columns;
} Subspace;

static bool restrict_pair(PatternPair *pair, Subspace space)
{
    const uint64_t open = low_bits(space.columns);
    const uint32_t first = count_ones(pattern_differences(pair->first, space.fixed) & ~open);
    const uint32_t second = count_ones(pattern_differences(pair->second, space.fixed) & ~open);
    if (first > pair->first_limit || second > pair->second_limit)
        return false;
    pair->first.high = (pair->first.high & open) | space.fixed.high;
    pair->first.low = (pair->first.low & open) | space.fixed.low;
    pair->columns = open;
    pair->first_limit -= first;
    pair->second_limit -= second;
    return true;
}

/* The sort only has to bring equal patterns together, so keys are hashed to spread them evenly:
 * multiplying by an odd number can be undone. */
#define SCRAMBLE HASH_FACTOR
#define UNSCRAMBLE 0xf1de83e19937733dU

static bool append_batch(void *context, const Pattern *patterns, uint32_t count)
{
    PatternList *list = context;
    uint64_t *items = list->items + list->count * list->limbs;
    if (list->limbs == 1) {
        for (uint32_t i = 0; i < count; i++)
            items[i] = (patterns[i].high << 32 | patterns[i].low) * SCRAMBLE;
    } else {
        memcpy(items, patterns, count * sizeof *patterns);
    }
    list->count += count;
    return true;
}

static Pattern listed_pattern(const PatternList *list, uint64_t index)
{
    if (list->limbs == 2)
        return (Pattern){list->items[2 * index], list->items[2 * index + 1]};
    const uint64_t planes = list->items[index] * UNSCRAMBLE;
    return (Pattern){planes >> 32, planes & UINT32_MAX};
}

/* Counts the patterns of the edges within `space`, and lists them if `listing`. */
static double visit_edges(PatternList *list, Subspace space, bool listing)
{
    Worker *worker = list->worker;
    double total = 0;
    for (uint64_t i = list->vertex.first_span; i < list->end_span; i++) {
        const Span span = worker->lists.spans[i];
        for (uint64_t window = span.start; window < span.start + span.count; window++) {
            PatternPair pair = edge_pair(worker, lists_at(&worker->lists, window));
            if (!restrict_pair(&pair, space))
                continue;
            if (listing)
                pair_enumerate(worker->search->job->simd, &pair, append_batch, list);
            else
                total += pair_count(&pair);
        }
    }
    return total;
}

static void check_repeated(PatternList *list)
{
    const uint32_t limbs = list->limbs;
    sort_items(list->items, list->count, (ItemShape){limbs, 64 * limbs},
               list->items + list->count * limbs, list->count);
    list->worker->work += (double)list->count * (ENUMERATE_WORK + SORT_WORK);
    const uint64_t *items = list->items, span = list->repeats - 1;
    for (uint64_t i = 0; i + span < list->count; i++) {
        if (!word_equal(items + i * limbs, items + (i + span) * limbs, limbs) ||
            (i && word_equal(items + i * limbs, items + (i - 1) * limbs, limbs)))
            continue;
        const Pattern pattern = listed_pattern(list, i);
        clique_check(list->worker, &list->vertex, &pattern, 1);
    }
}

/* Splits the space by its next base until the list fits. */
static void search_subspace(PatternList *list, Subspace space)
{
    Worker *worker = list->worker;
    const double total = visit_edges(list, space, false);
    if (total < (double)list->repeats)
        return;
    if (!space.columns) {
        clique_check(worker, &list->vertex, &space.fixed, 1);
    } else if (total <= (double)list->capacity) {
        if (!worker_reserve_scratch(worker, 2 * (uint64_t)total * list->limbs * sizeof(uint64_t)))
            return;
        list->items = worker->scratch;
        list->count = 0;
        visit_edges(list, space, true);
        check_repeated(list);
    } else {
        const WorkMark mark = worker_mark(worker);
        const uint32_t column = space.columns - 1;
        for (uint32_t base = 0; base < 4; base++) {
            search_subspace(list, (Subspace){pattern_change(space.fixed, column, base), column});
            if (worker_must_stop(worker, mark, base + 1, 4))
                return;
        }
    }
}

static void run_pruner1(Worker *worker, uint64_t task)
{
    const Search *search = worker->search;
    PatternList list = {.worker = worker, .limbs = word_limbs(search->query.length)};
    if (!begin_vertex(worker, task, &list.vertex))
        return;
    list.repeats = min_u64(list.vertex.needed, 2);
    list.end_span = clique_last_chance(&list.vertex) + list.repeats - 1;
    list.capacity = search->list_bytes / sizeof(uint64_t) / list.limbs;
    search_subspace(&list, (Subspace){.columns = search->query.length});
}

static bool plan_pruner(Search *search, void (*run)(Worker *, uint64_t))
{
    if (!prune_graph(search))
        return false;
    if (search->windows->group_count >= search->query.quorum)
        anchors_plan(search, 1);
    search->run = run;
    return true;
}

bool plan_pruner1(Search *search)
{
    Job *job = search->job;
    if (!plan_pruner(search, run_pruner1))
        return false;
    search->list_bytes = clamp_u64(memory_available(job) / 16 / (uint64_t)job->threads,
                                   LEAST_LIST_BYTES, MOST_LIST_BYTES);
    search->scratch_bytes += 3 * search->list_bytes;
    return true;
}

bool plan_pruner2(Search *search)
{
    if (!plan_pruner(search, run_pruner2))
        return false;
    search->scratch_bytes *= 2;
    return true;
}
