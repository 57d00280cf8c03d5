#include "engine/counts.h"

#include "base/memory.h"
#include "engine/hashing.h"
#include "engine/ordered.h"
#include "engine/partition.h"

#define KERNEL_TEMPLATE "engine/runs_kernel.h"
#include "base/simd_each.h"

/* An array of 4^12 bytes still has its busy part in the last cache; beyond, partitioning wins. */
#define MAX_ARRAY_K 12U
#define ALWAYS_ARRAY_K 9U
#define PREFETCH_DISTANCE 32U
#define ARRAY_TASK_POSITIONS ((uint64_t)1 << 18)
#define ARRAY_TASK_WORDS ((uint64_t)1 << 12)
/* A bucket is counted in an array when it has at least one item for this many possible words. */
#define SPARSEST_ARRAY 3U

typedef struct {
    _Alignas(CACHE_LINE) CountBatch batch;
    uint32_t rest; /* buckets to go before singles are sought again */
    _Alignas(CACHE_LINE) uint64_t counts[COUNT_BATCH];
    uint64_t words[];
} Batcher;

typedef struct {
    Job *job;
    const CountRequest *request;
    ItemSource source;
    uint32_t k;
    int threads;
    char *batchers;
    Ordered *ordered;
    OrderedTask *task;

    Partition partition;

    KeyRange keys;
    uint8_t *arrays; /* one for each thread */
    uint64_t array_stride, *carries;
    _Atomic uint64_t carry_count;
} Counter;

static uint64_t batcher_bytes(uint32_t limbs)
{
    return sizeof(Batcher) + (uint64_t)(COUNT_BATCH + 8) * limbs * sizeof(uint64_t);
}

static Batcher *start_task(const Counter *counter, int thread, Text *text)
{
    Batcher *batcher =
        (void *)(counter->batchers + (uint64_t)thread * batcher_bytes(counter->source.limbs));
    batcher->batch = (CountBatch){batcher->words, batcher->counts, 0, true, false, thread, text};
    return batcher;
}

static void deliver(const Counter *counter, Batcher *batcher, uint32_t size, bool ends_task)
{
    batcher->batch.size = size;
    batcher->batch.ends_task = ends_task;
    if (size > 0)
        counter->request->visit(counter->request->context, &batcher->batch);
    batcher->batch.starts_task = false;
}

static void deliver_sorted(const Counter *counter, Batcher *batcher, const Bucket *bucket)
{
    for (uint64_t taken = 0; taken < bucket->count;) {
        const uint32_t size = SIMD_PICK(counter->job->simd, next_runs)(
            bucket, counter->source.limbs, &taken, batcher->words, batcher->counts);
        deliver(counter, batcher, size, taken == bucket->count);
    }
}

/* Entry i of `array` counts word first + i. Entries have 32 bits, or 64 if `wide`. */
ALWAYS_INLINE void deliver_array(const Counter *counter, Batcher *batcher, const void *array,
                                 bool wide, uint64_t first, uint64_t span)
{
    const uint32_t shift = 64 - 2 * counter->k;
    const uint32_t *narrow_counts = array;
    const uint64_t *wide_counts = array;
    while (span > 0 && (wide ? wide_counts[span - 1] : narrow_counts[span - 1]) == 0)
        span--;
    for (uint64_t i = 0; i < span;) {
        uint32_t size = 0;
        for (; i < span && size < COUNT_BATCH; i++) {
            const uint64_t count = wide ? wide_counts[i] : narrow_counts[i];
            batcher->words[size] = (first + i) << shift;
            batcher->counts[size] = count;
            size += count != 0;
        }
        deliver(counter, batcher, size, i == span);
    }
}

static bool count_bucket_in_array(const Counter *counter, Batcher *batcher, const Bucket *bucket,
                                  int thread)
{
    if (counter->k >= 32 || bucket->count > UINT32_MAX)
        return false;
    const uint32_t shift = 64 - 2 * counter->k;
    const uint64_t first = bucket->keys.low >> shift,
                   span = (bucket->keys.high >> shift) - first + 1;
    if (span > SPARSEST_ARRAY * bucket->count || span > 2 * counter->partition.scratch_items)
        return false;
    uint32_t *restrict array =
        memset(partition_scratch(&counter->partition, thread), 0, span * sizeof *array);
    for (uint64_t i = 0; i < bucket->count; i++)
        array[(bucket->items[i] >> shift) - first]++;
    deliver_array(counter, batcher, array, false, first, span);
    return true;
}

typedef struct {
    const Counter *counter;
    Batcher *batcher;
} Delivery;

static void deliver_hashed(void *context, uint32_t size)
{
    const Delivery *delivery = context;
    deliver(delivery->counter, delivery->batcher, size, false);
}

static void count_by_hashing(const Counter *counter, Batcher *batcher, Bucket *bucket, int thread)
{
    const uint32_t limbs = counter->source.limbs;
    const Hashing hashing = {counter->job->simd, limbs, bucket,
                             partition_scratch(&counter->partition, thread),
                             counter->partition.scratch_items * limbs * sizeof(uint64_t)};
    if (batcher->rest > 0) {
        batcher->rest--;
    } else {
        const uint64_t singles = hashing_drop_singles(&hashing);
        *counter->request->singles += singles;
        /* In deep reads few items are single, so the next buckets are not worth trying. */
        batcher->rest = singles > 0 && 3 * singles < bucket->count ? 15 : 0;
    }
    hashing_take_counts(&hashing, batcher->words, batcher->counts, COUNT_BATCH, deliver_hashed,
                        &(Delivery){counter, batcher});
}

static void count_bucket(void *context, uint64_t index, int thread, Text *text)
{
    const Counter *counter = context;
    Bucket bucket = counter->partition.buckets[index];
    Batcher *batcher = start_task(counter, thread, text);
    if (!count_bucket_in_array(counter, batcher, &bucket, thread)) {
        if (counter->request->singles)
            count_by_hashing(counter, batcher, &bucket, thread);
        partition_sort(&counter->partition, &bucket, 2 * counter->k, thread);
        deliver_sorted(counter, batcher, &bucket);
    }
    progress_advance(&counter->job->progress, counter->partition.buckets[index].count);
}

static void run_without_text(void *context, uint64_t task, int thread)
{
    const Counter *counter = context;
    counter->task(context, task, thread, NULL);
}

static bool prepare_delivery(Counter *counter, uint64_t task_words)
{
    const CountRequest *request = counter->request;
    counter->batchers = memory_alloc(counter->job, (uint64_t)counter->threads,
                                     batcher_bytes(counter->source.limbs));
    if (counter->batchers && request->sink.write)
        counter->ordered = ordered_create(counter->job, request->sink, counter->threads,
                                          task_words * request->bytes_per_word);
    return job_ok(counter->job);
}

static bool run_tasks(Counter *counter, uint64_t tasks, OrderedTask *task)
{
    counter->task = task;
    if (counter->ordered)
        return ordered_run(counter->ordered, tasks, task, counter);
    return job_run_tasks(counter->job, counter->threads, tasks, run_without_text, counter);
}

static void count_by_partition(Counter *counter)
{
    Job *job = counter->job;
    const CountRequest *request = counter->request;
    Partition *partition = &counter->partition;
    PartitionOptions options = {.sharded = request->sharded, .reserve = request->reserve};
    options.thread_reserve =
        batcher_bytes(counter->source.limbs) + (request->sink.write ? ordered_min_memory(1) : 0);
    progress_stage(&job->progress, "planning", 0);
    if (partition_open(partition, job, &counter->source, options)) {
        counter->threads = partition->threads;
        progress_stage(&job->progress, "counting", partition->plan.total);
        bool ok = prepare_delivery(counter, partition->bucket_items);
        while (ok && partition_next_pass(partition))
            ok = run_tasks(counter, partition->bucket_count, count_bucket);
    }
    partition_close(partition);
}

/* Counters have eight bits, so that more of them stay in the cache. Each time that one wraps, its
 * word goes on a list. */
static void list_carries(Counter *counter, const uint64_t *words, size_t count)
{
    memcpy(counter->carries + atomic_fetch_add(&counter->carry_count, count), words,
           count * sizeof *words);
}

static void fill_array(void *context, uint64_t task, int thread)
{
    Counter *counter = context;
    const ItemSource *source = &counter->source;
    uint8_t *restrict array = counter->arrays + (uint64_t)thread * counter->array_stride;
    uint64_t words[2 * EMIT_POSITIONS + EMIT_SLACK_LIMBS + PREFETCH_DISTANCE] = {0};
    uint64_t carries[4 * EMIT_POSITIONS];
    size_t carry_count = 0;
    const uint32_t shift = 64 - 2 * counter->k;
    const uint64_t begin = source->begin + task * ARRAY_TASK_POSITIONS;
    const uint64_t end = min_u64(source->end, begin + ARRAY_TASK_POSITIONS);
    for (uint64_t at = begin; at < end; at += EMIT_POSITIONS) {
        const size_t count = source->emit(source->context, at, min_u64(at + EMIT_POSITIONS, end),
                                          counter->keys, words);
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            __builtin_prefetch(&array[words[i + PREFETCH_DISTANCE] >> shift], 1);
            if (__builtin_expect(++array[words[i] >> shift] == 0, 0))
                carries[carry_count++] = words[i];
        }
        if (carry_count > COUNT_OF(carries) / 2 || at + EMIT_POSITIONS >= end) {
            list_carries(counter, carries, carry_count);
            carry_count = 0;
        }
    }
    progress_advance(&counter->job->progress, end - begin);
}

static void read_arrays(void *context, uint64_t task, int thread, Text *text)
{
    const Counter *counter = context;
    const uint32_t shift = 64 - 2 * counter->k;
    const uint64_t first = task * ARRAY_TASK_WORDS, carry_count = counter->carry_count;
    uint32_t small_sums[ARRAY_TASK_WORDS] = {0};
    for (uint64_t other = 0; other < (uint64_t)counter->threads; other++) {
        const uint8_t *array = counter->arrays + other * counter->array_stride + first;
        for (uint64_t i = 0; i < ARRAY_TASK_WORDS; i++)
            small_sums[i] += array[i];
    }
    Batcher *batcher = start_task(counter, thread, text);
    uint64_t carry = words_below(counter->carries, carry_count, &(uint64_t){first << shift}, 1);
    const uint64_t *carries = counter->carries;
    uint64_t sums[ARRAY_TASK_WORDS];
    for (uint64_t i = 0; i < ARRAY_TASK_WORDS; i++)
        sums[i] = small_sums[i];
    for (; carry < carry_count && (carries[carry] >> shift) - first < ARRAY_TASK_WORDS; carry++)
        sums[(carries[carry] >> shift) - first] += UINT8_MAX + 1;
    deliver_array(counter, batcher, sums, true, first, ARRAY_TASK_WORDS);
}

static uint64_t carry_bound(const ItemSource *source)
{
    return (source->end - source->begin) * source->items_per_position / (UINT8_MAX + 1);
}

/* The threads whose arrays would be busy enough, and fit; 0 if partitioning is better. */
static int array_threads(const Counter *counter)
{
    const Job *job = counter->job;
    if (counter->k > MAX_ARRAY_K)
        return 0;
    const uint64_t words = (uint64_t)1 << 2 * counter->k;
    const uint64_t taken =
        counter->request->reserve + carry_bound(&counter->source) * sizeof(uint64_t);
    const uint64_t room = memory_available(job) - min_u64(memory_available(job), taken);
    const uint64_t threads = min_u64((counter->source.end - counter->source.begin) /
                                         max_u64(words, ARRAY_TASK_POSITIONS),
                                     room / 4 * 3 / (words + 64 * KIB));
    return counter->k <= ALWAYS_ARRAY_K || threads >= (uint64_t)job->threads
               ? job_threads_for(job, threads, 1)
               : 0;
}

static void count_by_array(Counter *counter)
{
    Job *job = counter->job;
    const uint64_t positions = counter->source.end - counter->source.begin;
    bool is_empty = false;
    counter->keys = ALL_KEYS;
    if (counter->request->sharded &&
        (!plan_shard_keys(job, &counter->source, &counter->keys, &is_empty) || is_empty))
        return;
    counter->array_stride = max_u64((uint64_t)1 << 2 * counter->k, ARRAY_TASK_WORDS);
    counter->arrays = memory_alloc(job, (uint64_t)counter->threads, counter->array_stride);
    counter->carries = memory_alloc(job, carry_bound(&counter->source), sizeof *counter->carries);
    progress_stage(&job->progress, "counting", positions);
    if (counter->arrays && counter->carries &&
        job_run_tasks(job, counter->threads, divide_up(positions, ARRAY_TASK_POSITIONS), fill_array,
                      counter) &&
        sort_parallel(job, counter->carries, counter->carry_count,
                      (ItemShape){1, 2 * counter->k}) &&
        prepare_delivery(counter, ARRAY_TASK_WORDS))
        (void)run_tasks(counter, counter->array_stride / ARRAY_TASK_WORDS, read_arrays);
    memory_free(job, counter->arrays);
    memory_free(job, counter->carries);
}

bool counts_visit(Job *job, const WordScan *scan, const CountRequest *request)
{
    Counter counter = {
        .job = job, .request = request, .source = scan_source(scan, job->simd), .k = scan->k};
    counter.threads = array_threads(&counter);
    if (counter.threads)
        count_by_array(&counter);
    else
        count_by_partition(&counter);
    ordered_destroy(counter.ordered);
    memory_free(job, counter.batchers);
    return job_ok(job);
}
