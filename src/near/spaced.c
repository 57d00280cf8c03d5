#include "near/spaced.h"

#include "base/memory.h"
#include "engine/partition.h"
#include "near/groups.h"

/* Room for families is set aside before the arena takes the rest: this share of the positions,
 * within this share of the memory. */
#define POSITIONS_PER_MEMBER 512U
#define MEMORY_SHARE 8U
/* A rescan costs more here than for plain words, so fewer of them pay for a larger arena. */
#define ARENA_PASSES 5U
#define STEP 8U
#define MAX_GROUP_BITS 14U
#define SLACK_BYTES (64 * KIB)

typedef struct {
    const Seed *seed;
    Partition partition;
    char *scratch; /* for each thread: that of the groups, then the room for a family */
    uint64_t groups_bytes, thread_bytes;
    uint32_t members;
    double progress_per_item;
} Pass;

/* The most members, up to `wanted`, whose room fits in `bytes`; at least FAMILY_LEAST_MEMBERS. */
static uint64_t members_within(const Seed *seed, uint64_t wanted, uint64_t bytes)
{
    uint64_t members = min_u64(wanted, family_most_members(seed));
    while (members > FAMILY_LEAST_MEMBERS && family_room_bytes(seed, members) > bytes)
        members -= members / 8;
    return max_u64(members, FAMILY_LEAST_MEMBERS);
}

/* Counts up to STEP items of two limbs, and moves them if there is an `out`. Working on
 * several at once lets their loads overlap. */
ALWAYS_INLINE void take_places(const uint64_t *items, size_t count, uint32_t shift, uint64_t first,
                               uint16_t *next, uint64_t *out)
{
    uint64_t held[STEP][2];
    size_t places[STEP];
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++) {
        places[i] = (items[2 * i] >> shift) - first;
        memcpy(held[i], items + 2 * i, sizeof *held);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        places[i] = next[places[i]]++;
    if (!out)
        return;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        memcpy(out + 2 * places[i], held[i], sizeof *held);
}

/* Where few keys are possible, one counting pass on their top bits parts nearly all of them, and
 * the search does not mind the rest. */
static Grouped group_roughly(const Bucket *bucket, uint32_t key_bits, uint64_t *restrict out)
{
    const uint32_t bin_bits = min_u32(bit_length(bucket->count) - 1, MAX_GROUP_BITS);
    uint32_t shift = 64 - key_bits;
    while (shift < 63 && ((bucket->keys.high >> shift) - (bucket->keys.low >> shift)) >> bin_bits)
        shift++;
    const uint64_t first = bucket->keys.low >> shift,
                   bins = (bucket->keys.high >> shift) - first + 1;
    const uint64_t *items = bucket->items, *end = items + 2 * bucket->count;
    uint16_t next[1U << MAX_GROUP_BITS];
    memset(next, 0, bins * sizeof *next);
    const uint64_t *whole = items + 2 * (bucket->count - bucket->count % STEP);
    for (const uint64_t *item = items; item < whole; item += 2 * STEP)
        take_places(item, STEP, shift, first, next, NULL);
    for (const uint64_t *item = whole; item < end; item += 2)
        take_places(item, 1, shift, first, next, NULL);
#pragma GCC unroll 4
    for (uint32_t bin = 0, sum = 0; bin < bins; bin++) {
        const uint32_t count = next[bin];
        next[bin] = (uint16_t)sum;
        sum += count;
    }
    for (const uint64_t *item = items; item < whole; item += 2 * STEP)
        take_places(item, STEP, shift, first, next, out);
    for (const uint64_t *item = whole; item < end; item += 2)
        take_places(item, 1, shift, first, next, out);
    return (Grouped){out, bucket->count, 64 - shift};
}

static Grouped group_bucket(const Pass *pass, const Bucket *bucket, int thread)
{
    const Partition *partition = &pass->partition;
    const uint32_t key_bits = pass->seed->key_bits;
    if (pass->seed->item_limbs == 2 && bucket->count > 1 &&
        bucket->count <= min_u64(partition->scratch_items, UINT16_MAX))
        return group_roughly(bucket, key_bits, partition_scratch(partition, thread));
    partition_sort(partition, bucket, key_bits, thread);
    return (Grouped){bucket->items, bucket->count, key_bits};
}

static void search_bucket(void *context, uint64_t index, int thread)
{
    const Pass *pass = context;
    const Partition *partition = &pass->partition;
    const Bucket *bucket = &partition->buckets[index];
    char *scratch = pass->scratch + (uint64_t)thread * pass->thread_bytes;
    groups_search(pass->seed, partition->job->simd, group_bucket(pass, bucket, thread), scratch,
                  (FamilyRoom){scratch + pass->groups_bytes, pass->members});
    progress_advance(&partition->job->progress,
                     (uint64_t)((double)bucket->count * pass->progress_per_item));
}

static bool run_pass(Job *job, const Seed *seed)
{
    Pass pass = {.seed = seed, .groups_bytes = round_up(groups_scratch_bytes(seed), CACHE_LINE)};
    Partition *partition = &pass.partition;
    const ItemSource source = seed_source(seed, job->simd);
    const uint64_t reserved =
        members_within(seed, source.end / POSITIONS_PER_MEMBER,
                       memory_available(job) / MEMORY_SHARE / (uint64_t)job->threads);
    const uint32_t shares = seed->search.request->sharded ? job->shard.count : 1;
    const PartitionOptions options = {
        .sharded = seed->search.request->sharded,
        .reserve = SLACK_BYTES,
        .passes = (uint32_t)divide_up(ARENA_PASSES + seed->both_items, shares),
        .thread_reserve = pass.groups_bytes + family_room_bytes(seed, reserved),
    };
    if (partition_open(partition, job, &source, options) && partition->plan.total > 0) {
        /* No family is larger than a bin. Pages that none reaches are never touched. */
        const uint64_t threads = (uint64_t)partition->threads, available = memory_available(job);
        const uint64_t each = (available - min_u64(available, SLACK_BYTES)) / threads;
        pass.members = (uint32_t)members_within(seed, partition->plan.largest_bin,
                                                each - min_u64(each, pass.groups_bytes));
        pass.thread_bytes = pass.groups_bytes + family_room_bytes(seed, pass.members);
        pass.scratch = memory_alloc(job, threads, pass.thread_bytes);
        pass.progress_per_item = (double)source.end / (double)partition->plan.total;
    }
    while (partition_next_pass(partition))
        (void)job_run_tasks(job, partition->threads, partition->bucket_count, search_bucket, &pass);
    memory_free(job, pass.scratch);
    partition_close(partition);
    return job_ok(job);
}

bool spaced_search(Job *job, const Search *search, const Design *design)
{
    progress_stage(&job->progress, "searching", design->pass_count * search->genome.length);
    bool ok = true;
    for (uint32_t pass = 0; ok && pass < design->pass_count; pass++) {
        Seed *seed = seed_create(job, search, design, pass);
        ok = seed && run_pass(job, seed);
        seed_destroy(job, seed);
    }
    return ok;
}
