#include "near/seed_scan.h"

#include "engine/windows.h"
#include "near/near.h"

#define TILE 1024U      /* positions that are looked up together */
#define PLANE_WORDS 64U /* of 64 starts, compared together with seedless patterns */
#define PREFETCH_BUCKETS 12U
#define PREFETCH_SEEDS 64U
#define TALLY_HITS 2048U
#define TALLY_SLOTS 256U
#define TALLY_TASK_WORK ((uint64_t)1 << 18)

typedef struct {
    SeedIndex index;
    Genome genome;
    uint64_t begin, end;
    HitList *hits;
} Scan;

/* Repeats hit a few patterns again and again. Adding those up here first keeps threads from
 * fighting over their tallies. */
static void tally_hits(HitList *hits)
{
    struct {
        uint32_t pattern, count;
    } slots[TALLY_SLOTS] = {{0}};
    for (uint64_t i = 0; i < hits->count; i++) {
        const uint32_t pattern = hit_side(hits->items[i]) / 2, at = pattern % TALLY_SLOTS;
        if (slots[at].pattern != pattern && slots[at].count) {
            __atomic_fetch_add(&hits->tallies[slots[at].pattern], slots[at].count,
                               __ATOMIC_RELAXED);
            slots[at].count = 0;
        }
        slots[at].pattern = pattern;
        slots[at].count++;
    }
    for (uint32_t at = 0; at < TALLY_SLOTS; at++)
        if (slots[at].count)
            __atomic_fetch_add(&hits->tallies[slots[at].pattern], slots[at].count,
                               __ATOMIC_RELAXED);
    hits->tallied += hits->count;
    hits->count = 0;
}

ALWAYS_INLINE void add_hit(const Scan *scan, uint64_t start, uint64_t side, uint32_t mismatches)
{
    HitList *hits = scan->hits;
    if (hits->count == hits->capacity) {
        hits->overflowed = !hits->tallies;
        if (hits->overflowed)
            return;
        tally_hits(hits);
    }
    hits->items[hits->count++] = (start - scan->begin) << 48 | side << 16 | mismatches;
}

/* Several seeds may find one match. It belongs to the first clean pieces of the first block that
 * has enough. `places` marks its mismatches, and has a limb to spare. */
ALWAYS_INLINE bool owns_match(const SeedTable *table, uint32_t offset, const uint64_t *places)
{
    const SeedScheme *scheme = &table->scheme;
    const uint32_t piece_bits = 2 * scheme->piece_length;
    for (uint32_t start = 0; start <= offset; start += scheme->block_stride) {
        const uint32_t shift = start % 32 * 2;
        const uint64_t block =
            places[start / 32] << shift | places[start / 32 + 1] >> 1 >> (63 - shift);
        uint32_t clean = 0;
        for (uint32_t piece = 0; piece < scheme->pieces; piece++)
            clean |= (uint32_t)(block << piece * piece_bits >> (64 - piece_bits) == 0) << piece;
        if (count_ones(clean) >= scheme->clean) {
            const uint32_t first = trailing_zeros(clean);
            return (start + first * scheme->piece_length == offset) &
                   ((clean >> first & low_bits(bit_length(table->shape))) == table->shape);
        }
    }
    return false;
}

/* A seed whose context is close enough to the bases around `position`, differing at `differing`. */
ALWAYS_INLINE void verify(const Scan *scan, const SeedTable *table, const Seed *seed,
                          uint64_t position, uint64_t differing)
{
    const uint64_t start = position - seed->offset;
    if (start - scan->begin >= scan->end - scan->begin)
        return;
    if (seed->spare && seed->limit == scan->index.m) { /* the context is the whole side */
        const uint64_t places[2] = {differing, 0};
        if (owns_match(table, seed->offset, places) &&
            !(genome_gaps_at(&scan->genome, start) & low_bits(32 - seed->spare / 2U)))
            add_hit(scan, start, seed->side, count_ones(differing));
        return;
    }
    if (differing << 2 * seed->lead & table->mask) /* another spelling, in the same bucket */
        return;
    const uint32_t length = scan->index.patterns->items[seed->side / 2].length;
    uint64_t places[MAX_LIMBS + 1] = {0};
    const uint32_t mismatches =
        side_mismatches(scan->index.patterns, seed->side, &scan->genome, start, places);
    if (mismatches <= scan->index.m && owns_match(table, seed->offset, places) &&
        bases_after(&scan->genome, start, length) == length)
        add_hit(scan, start, seed->side, mismatches);
}

ALWAYS_INLINE void prefetch_bucket(const Seed *seeds, const uint32_t *bucket)
{
    const uint32_t size = min_u32(bucket[1] - bucket[0], PREFETCH_SEEDS),
                   a_line = CACHE_LINE / sizeof(Seed);
    __builtin_prefetch(seeds + bucket[0]);
    __builtin_prefetch(seeds + bucket[0] + size - (size > 0));
    for (uint32_t i = a_line; i < size; i += a_line)
        __builtin_prefetch(seeds + bucket[0] + i);
}

/* The 32 bits at BASE_LOW_BITS, packed. */
ALWAYS_INLINE uint64_t pack_places(uint64_t bits)
{
    bits &= BASE_LOW_BITS;
    bits = (bits | bits >> 1) & 0x3333333333333333U;
    bits = (bits | bits >> 2) & 0x0f0f0f0f0f0f0f0fU;
    bits = (bits | bits >> 4) & 0x00ff00ff00ff00ffU;
    bits = (bits | bits >> 8) & 0x0000ffff0000ffffU;
    return (uint32_t)(bits | bits >> 16);
}

/* For each set of bases, a bit for each position that holds one of them, the first highest. */
typedef struct {
    uint64_t position, words; /* of the starts */
    uint64_t bits[15][PLANE_WORDS + MAX_K / 64 + 1];
} Planes;

typedef struct {
    const uint64_t *refused; /* a plane, from the word of this place of the first window */
    uint32_t shift;
} Step;

#define KERNEL_TEMPLATE "near/seed_kernel.h"
#include "base/simd_each.h"

_Static_assert(TILE + 16 <= MOST_SIXTEENS, "a tile is listed at once");

void seed_scan(const SeedIndex *index, SimdTier tier, const Genome *genome, uint64_t begin,
               uint64_t end, HitList *hits)
{
    const Scan scan = {*index, *genome, begin, end, hits};
    if (index->seed_count)
        SIMD_PICK(tier, scan_seeded)(&scan);
    if (index->seedless_count)
        SIMD_PICK(tier, scan_seedless)(&scan);
}

typedef struct {
    Job *job;
    const SeedIndex *index;
    const Genome *genome;
    uint64_t begin, end, task_positions;
    uint64_t *tallies, *total;
} Tally;

static void tally_task(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Tally *tally = context;
    const uint64_t begin = tally->begin + task * tally->task_positions;
    const uint64_t end = min_u64(begin + tally->task_positions, tally->end);
    uint64_t items[TALLY_HITS];
    HitList hits = {.items = items, .capacity = TALLY_HITS, .tallies = tally->tallies};
    seed_scan(tally->index, tally->job->simd, tally->genome, begin, end, &hits);
    tally_hits(&hits);
    __atomic_fetch_add(tally->total, hits.tallied, __ATOMIC_RELAXED);
    progress_advance(&tally->job->progress, end - begin);
}

bool seed_tally(Job *job, const SeedIndex *index, const Genome *genome, uint64_t begin,
                uint64_t end, uint64_t *tallies, uint64_t *total)
{
    const uint64_t work = 1 + index->table_count + index->seedless_count / 8;
    Tally tally = {
        job,    index,
        genome, begin,
        end,    .task_positions = clamp_u64(TALLY_TASK_WORK / work, 8 * TILE, SCAN_POSITIONS)};
    tally.tallies = tallies;
    tally.total = total;
    return job_run_tasks(job, job->threads, divide_up(end - begin, tally.task_positions),
                         tally_task, &tally);
}
