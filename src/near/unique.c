/* A range of lengths is searched in stages. With seeds, one stage follows each near pair along its
 * diagonal through several lengths; later stages search only what is still crowded. */
#include "near/unique.h"

#include "base/file.h"
#include "base/memory.h"
#include "near/method.h"
#include "near/wanted.h"

typedef struct {
    const Uniques *uniques;
    NearRequest request;
    uint64_t *open;  /* the starts that the stage asks about */
    uint64_t *marks; /* for a stage of one length after the first */
    bool prunes;     /* every window is wanted, so `open` also holds all that they can be near */
} Stage;

bool uniques_open(Job *job, const NearRequest *request, uint32_t longest, Uniques *uniques)
{
    *uniques = (Uniques){.request = *request, .longest = longest};
    const uint64_t marks = memory_cost(bitset_bytes(request->genome->length));
    const uint64_t starts = request->end - request->begin;
    if (!memory_require(job, longest > request->k ? 3 * marks + memory_cost(starts + 64) : marks))
        return false;
    uniques->marks = bitset_alloc(job, request->genome->length);
    if (longest > request->k)
        uniques->further = memory_alloc(job, starts + 64, sizeof *uniques->further);
    return job_ok(job);
}

void uniques_close(Job *job, Uniques *uniques)
{
    memory_free(job, uniques->marks);
    memory_free(job, uniques->further);
    *uniques = (Uniques){0};
}

/* The starts of a word that have a byte in `further`. */
static Interval starts_of_word(const NearRequest *request, uint64_t word)
{
    const uint64_t end = min_u64(word * 64 + 64, request->end);
    return (Interval){min_u64(max_u64(word * 64, request->begin), end), end};
}

/* Bit i: start word * 64 + i has a byte of at least `least`. */
static uint64_t bytes_at_least(const Uniques *uniques, uint64_t word, uint32_t least)
{
    const Interval starts = starts_of_word(&uniques->request, word);
    const uint8_t *bytes = uniques->further + (starts.start - uniques->request.begin);
    const uint64_t count = starts.end - starts.start;
    uint8_t flags[64] = {0};
#pragma omp simd
    for (uint64_t i = 0; i < count; i++)
        flags[i] = bytes[i] >= (uint8_t)least;
    uint64_t bits = 0;
    for (uint32_t i = 0; i < 64; i += 8) /* the product lines up the eight low bits at the top */
        bits |= load_u64(flags + i) * 0x0102040810204080U >> 56 << i;
    return bits << starts.start % 64;
}

/* The first stage counted the shortest length among the bytes too. */
static uint64_t move_first_length(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Uniques *uniques = context;
    for (uint64_t word = first; word < end; word++) {
        uniques->marks[word] = bytes_at_least(uniques, word, 1);
        const Interval starts = starts_of_word(&uniques->request, word);
        uint8_t *bytes = uniques->further + (starts.start - uniques->request.begin);
#pragma omp simd
        for (uint64_t i = 0; i < starts.end - starts.start; i++)
            bytes[i] = (uint8_t)(bytes[i] - (bytes[i] > 0));
    }
    return 0;
}

static uint64_t move_marks(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Stage *stage = context;
    const Uniques *uniques = stage->uniques;
    for (uint64_t word = first; word < end; word++) {
        uint64_t marks = stage->marks[word];
        if (!marks)
            continue;
        stage->marks[word] = 0;
        for (marks &= wanted_windows(&stage->request, word); marks; marks &= marks - 1)
            uniques->further[word * 64 + trailing_zeros(marks) - uniques->request.begin] =
                (uint8_t)(stage->request.k - uniques->request.k);
    }
    return 0;
}

static uint64_t still_crowded(const Stage *stage, uint64_t word)
{
    const Uniques *uniques = stage->uniques;
    const uint32_t further = stage->request.k - 1 - uniques->request.k;
    const uint64_t marks = uniques->marks[word];
    return marks && further ? marks & bytes_at_least(uniques, word, further) : marks;
}

/* A window is crowded only if both of the windows one base shorter in it are. */
static uint64_t open_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Stage *stage = context;
    NearRequest longer = stage->uniques->request;
    longer.k = stage->request.k;
    uint64_t any = 0, crowded = still_crowded(stage, first);
    for (uint64_t word = first; word < end; word++) {
        const uint64_t next = (word + 1) * 64 < longer.end ? still_crowded(stage, word + 1) : 0;
        const uint64_t open = stage->prunes ? crowded & (crowded >> 1 | next << 63) : crowded;
        stage->open[word] = open ? open & wanted_windows(&longer, word) : 0;
        any |= stage->open[word];
        crowded = next;
    }
    return any != 0;
}

/* Longer windows deserve heavier seeds, and in time that outweighs another pass. */
static uint32_t choose_stretch(uint32_t k, uint32_t longest)
{
    const uint32_t most = min_u32(k / 4 + 1, MAX_STRETCH), left = longest - k;
    return left <= min_u32(most + 1, MAX_STRETCH) ? left : most;
}

/* Moves the stage's k past the lengths that it settled. */
static bool run_stage(Job *job, Stage *stage)
{
    const Uniques *uniques = stage->uniques;
    const uint32_t done = stage->request.k - uniques->request.k;
    Search search = {.request = &stage->request,
                     .genome = *uniques->request.genome,
                     .goal = GOAL_MARK,
                     .searched = done && stage->prunes ? stage->open : NULL,
                     .marks = done ? stage->marks : uniques->marks,
                     .levels = uniques->further,
                     .level = max_u32(done, 1),
                     .stretch = choose_stretch(stage->request.k, uniques->longest)};
    Method method;
    if (!method_choose(job, &search, &method))
        return false;
    search.stretch = method_uses_design(&method) ? search.stretch : 0;
    search.goal = search.stretch ? GOAL_LONGEST : GOAL_MARK;
    if (!method_run(job, &search, &method))
        return false;
    if (search.stretch && !done)
        (void)wanted_spans(job, &stage->request, move_first_length, uniques);
    if (!search.stretch && done)
        (void)wanted_spans(job, &stage->request, move_marks, stage);
    stage->request.k += search.stretch + 1;
    return job_ok(job);
}

bool uniques_search(Job *job, const Uniques *uniques)
{
    const NearRequest *request = &uniques->request;
    Stage stage = {.uniques = uniques, .request = *request};
    /* A shard knows only some of what is crowded, so it can leave nothing out. */
    stage.prunes = !request->sharded && !request->wanted && request->begin == 0 &&
                   request->end == request->genome->length;
    if (uniques->further) {
        stage.open = bitset_alloc(job, request->genome->length);
        stage.marks = bitset_alloc(job, request->genome->length);
    }
    while (job_ok(job) && run_stage(job, &stage) && stage.request.k <= uniques->longest) {
        if (request->sharded)
            continue;
        if (!wanted_spans(job, request, open_span, &stage))
            break;
        stage.request.wanted = stage.open;
    }
    memory_free(job, stage.open);
    memory_free(job, stage.marks);
    return job_ok(job);
}

/* A part is the words of `marks` that hold the request's starts, then `further`. */
static uint64_t part_words(const NearRequest *request)
{
    return divide_up(request->end, 64) - request->begin / 64;
}

static uint64_t part_bytes(const Uniques *uniques)
{
    return uniques->further ? uniques->request.end - uniques->request.begin : 0;
}

bool uniques_write_part(const Uniques *uniques, Sink sink)
{
    return sink_write(sink, uniques->marks + uniques->request.begin / 64,
                      part_words(&uniques->request) * sizeof *uniques->marks) &&
           sink_write(sink, uniques->further, part_bytes(uniques));
}

typedef struct {
    const Uniques *uniques;
    const uint64_t *marks;
    const uint8_t *further;
} Adding;

static uint64_t add_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Adding *adding = context;
    const Uniques *uniques = adding->uniques;
    const NearRequest *request = &uniques->request;
    const uint64_t *marks = adding->marks + (first - request->begin / 64);
    for (uint64_t word = first; word < end; word++)
        uniques->marks[word] |= marks[word - first];
    mapping_release(marks, (end - first) * sizeof *marks);
    if (!uniques->further)
        return 0;
    const uint64_t from = starts_of_word(request, first).start - request->begin;
    const uint64_t to = starts_of_word(request, end - 1).end - request->begin;
#pragma omp simd
    for (uint64_t i = from; i < to; i++)
        uniques->further[i] = (uint8_t)max_u32(uniques->further[i], adding->further[i]);
    mapping_release(adding->further + from, to - from);
    return 0;
}

bool uniques_add_part(Job *job, const Uniques *uniques, const void *data, uint64_t size)
{
    const uint64_t words = part_words(&uniques->request);
    if (size != words * sizeof(uint64_t) + part_bytes(uniques))
        return job_fail(job, "a part does not fit these inputs; run its shard again");
    const Adding adding = {uniques, data, (const uint8_t *)data + words * sizeof(uint64_t)};
    (void)wanted_spans(job, &uniques->request, add_span, &adding);
    return job_ok(job);
}
