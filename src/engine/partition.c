#include "engine/partition.h"

#include "base/memory.h"
#include "engine/word.h"

/* Scatter slows by half once its streams' cache lines and pages outgrow the L1 cache and TLB. */
#define MAX_BUCKETS 1024U
#define DEFAULT_BUCKET_BYTES (96 * KIB)
#define COMFORTABLE_ARENA (20 * MIB)
/* More passes than this would be hours of rescanning; asking for more memory is kinder. */
#define MAX_PASSES 256U
#define TASKS_PER_THREAD 8U
#define PREFETCH_LIMBS 8U

static uint64_t item_bytes(const Partition *partition)
{
    return partition->plan.source->limbs * sizeof(uint64_t);
}

static uint64_t scratch_stride(const Partition *partition)
{
    return round_up(partition->scratch_items * item_bytes(partition), CACHE_LINE);
}

/* A rescan costs the same for any width of item and fresh memory does not, so wider items and
 * larger inputs get more passes. */
static uint64_t default_passes(const Plan *plan)
{
    const uint64_t at_least = 5, at_most = 12, roomy_items = 512 * MIB / sizeof(uint64_t);
    return clamp_u64(plan->total / roomy_items, at_least, at_most) * plan->source->limbs;
}

static bool choose_sizes(Partition *partition, PartitionOptions options)
{
    const Plan *plan = &partition->plan;
    const uint64_t bytes = item_bytes(partition), threads = (uint64_t)partition->threads;
    const uint64_t least = max_u64(plan->largest_bin, plan->total / MAX_PASSES);
    /* Scratch gets at most a sixth of the room, and the constant covers rounding to pages. */
    const uint64_t fixed =
        options.reserve + threads * (options.thread_reserve + CACHE_LINE) + 256 * KIB;
    if (!memory_require(partition->job, fixed + least * bytes / 4 * 5 + 5 * bytes))
        return false;
    const uint64_t room = (memory_available(partition->job) - fixed) / bytes;
    /* A sixth is left for output buffers, unless one prefix needs it. */
    const uint64_t most = min_u64(max_u64(room / 3 * 2, least), plan->total);

    const uint64_t passes = options.passes ? options.passes : default_passes(plan);
    const uint64_t limit =
        min_u64(most, max_u64(divide_up(plan->total, passes), COMFORTABLE_ARENA / bytes));
    /* Even passes, with slack so that whole bins don't push a sliver into one more pass. */
    const uint64_t even = divide_up(plan->total, divide_up(plan->total, limit));
    partition->arena_items = clamp_u64(max_u64(even + even / 64, least), 1, most);

    const uint64_t wanted =
        (options.bucket_bytes ? options.bucket_bytes : DEFAULT_BUCKET_BYTES) / bytes;
    partition->bucket_items =
        max_u64(min_u64(wanted, partition->arena_items / threads / TASKS_PER_THREAD),
                partition->arena_items / (MAX_BUCKETS - 2) + 1);
    const uint64_t largest = partition->bucket_items + plan->largest_bin;
    partition->scratch_items =
        min_u64(min_u64(largest, max_u64(4 * partition->bucket_items, 256 * KIB / bytes)),
                room / 6 / threads);
    return true;
}

bool partition_open(Partition *partition, Job *job, const ItemSource *source,
                    PartitionOptions options)
{
    *partition = (Partition){.job = job, .threads = 1};
    KeyRange keys = ALL_KEYS;
    bool is_empty = false;
    if (options.sharded && !plan_shard_keys(job, source, &keys, &is_empty))
        return false;
    Plan *plan = &partition->plan;
    if (is_empty || !plan_make(plan, job, source, keys) || plan->total == 0)
        return job_ok(job);
    partition->threads = plan->threads;
    partition->buckets = memory_alloc(job, MAX_BUCKETS, sizeof *partition->buckets);
    partition->bucket_of_bin = memory_alloc(job, plan->bins, sizeof *partition->bucket_of_bin);
    partition->cursors = memory_alloc(job, plan->slices * MAX_BUCKETS, sizeof *partition->cursors);
    if (!job_ok(job) || !choose_sizes(partition, options))
        return false;
    partition->arena = memory_alloc(job, partition->arena_items * source->limbs + PREFETCH_LIMBS,
                                    sizeof(uint64_t));
    partition->scratch = memory_alloc(job, (uint64_t)partition->threads, scratch_stride(partition));
    return job_ok(job);
}

/* Takes as many of the next bins as fit the arena. A bucket ends where the running total crosses a
 * multiple of bucket_items, which bounds their number whatever the skew. */
static void lay_out_pass(Partition *partition)
{
    const Plan *plan = &partition->plan;
    uint64_t bin = partition->end_bin, filled = 0, boundary = 0;
    while (bin < plan->bins && plan->totals[bin] == 0)
        bin++;
    partition->first_bin = bin;
    partition->bucket_count = 0;
    for (; bin < plan->bins && filled + plan->totals[bin] <= partition->arena_items; bin++) {
        const uint64_t count = plan->totals[bin];
        if (count == 0)
            continue;
        const KeyRange keys = plan_keys(plan, bin, bin + 1);
        if (filled + count / 2 >= boundary) {
            partition->buckets[partition->bucket_count++] =
                (Bucket){partition->arena + filled * plan->source->limbs, 0, keys};
            boundary =
                ((filled + count / 2) / partition->bucket_items + 1) * partition->bucket_items;
        }
        Bucket *bucket = &partition->buckets[partition->bucket_count - 1];
        bucket->count += count;
        bucket->keys.high = keys.high;
        partition->bucket_of_bin[bin] = (uint16_t)(partition->bucket_count - 1);
        filled += count;
    }
    partition->end_bin = bin;
}

/* One task sets a cache line's worth of buckets in every slice's row. */
#define CURSOR_TASK_BUCKETS 16U

static void place_cursors(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Partition *partition = context;
    const Plan *plan = &partition->plan;
    const uint32_t shift = 64 - plan->bin_bits;
    const uint64_t end = min_u64(partition->bucket_count, (task + 1) * CURSOR_TASK_BUCKETS);
    for (uint64_t index = task * CURSOR_TASK_BUCKETS; index < end; index++) {
        const Bucket *bucket = &partition->buckets[index];
        uint64_t offset = (uint64_t)(bucket->items - partition->arena);
        for (uint64_t slice = 0; slice < plan->slices; slice++) {
            partition->cursors[slice * MAX_BUCKETS + index] = offset;
            for (uint64_t bin = bucket->keys.low >> shift; bin <= bucket->keys.high >> shift; bin++)
                offset += (uint64_t)plan->counts[slice * plan->bins + bin] * plan->source->limbs;
        }
    }
}

ALWAYS_INLINE void scatter(const Partition *partition, const uint64_t *restrict items, size_t count,
                           uint64_t *restrict cursors, uint32_t limbs)
{
    const uint16_t *bucket_of_bin = partition->bucket_of_bin;
    const uint32_t shift = 64 - partition->plan.bin_bits;
    uint64_t *restrict arena = partition->arena;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++, items += limbs) {
        uint64_t *cursor = &cursors[bucket_of_bin[items[0] >> shift]], *place = arena + *cursor;
        *cursor += limbs;
        word_copy(place, items, limbs);
        __builtin_prefetch(place + PREFETCH_LIMBS, 1);
    }
}

static void scatter_slice(void *context, uint64_t slice, int thread)
{
    const Partition *partition = context;
    const Plan *plan = &partition->plan;
    const ItemSource *source = plan->source;
    const KeyRange keys = plan_keys(plan, partition->first_bin, partition->end_bin);
    const uint64_t end = plan_slice_start(plan, slice + 1);
    uint64_t *buffer = plan_buffer(plan, thread);
    uint64_t *cursors = partition->cursors + slice * MAX_BUCKETS;
    for (uint64_t at = plan_slice_start(plan, slice); at < end; at += EMIT_POSITIONS) {
        const size_t count =
            source->emit(source->context, at, min_u64(at + EMIT_POSITIONS, end), keys, buffer);
        WITH_CONSTANT_LIMBS(source->limbs, limbs,
                            scatter(partition, buffer, count, cursors, limbs));
    }
}

bool partition_next_pass(Partition *partition)
{
    Job *job = partition->job;
    if (partition->plan.total == 0 || !job_ok(job))
        return false;

    lay_out_pass(partition);
    return partition->bucket_count > 0 &&
           job_run_tasks(job, partition->threads,
                         divide_up(partition->bucket_count, CURSOR_TASK_BUCKETS), place_cursors,
                         partition) &&
           job_run_tasks(job, partition->threads, partition->plan.slices, scatter_slice, partition);
}

uint64_t *partition_scratch(const Partition *partition, int thread)
{
    return partition->scratch + (uint64_t)thread * scratch_stride(partition) / sizeof(uint64_t);
}

void partition_sort(const Partition *partition, const Bucket *bucket, uint32_t key_bits, int thread)
{
    sort_items_in_range(bucket->items, bucket->count,
                        (ItemShape){partition->plan.source->limbs, key_bits}, bucket->keys,
                        partition_scratch(partition, thread), partition->scratch_items);
}

void partition_close(Partition *partition)
{
    Job *job = partition->job;
    memory_free(job, partition->arena);
    memory_free(job, partition->scratch);
    memory_free(job, partition->buckets);
    memory_free(job, partition->bucket_of_bin);
    memory_free(job, partition->cursors);
    plan_free(&partition->plan, job);
}
