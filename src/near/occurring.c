/* A join by sorting. The windows that are asked about and those of the other files form one source
 * of items, in which the others' positions come after `offset`. */
#include "near/occurring.h"

#include "base/memory.h"
#include "base/random.h"
#include "engine/bitset.h"
#include "engine/partition.h"
#include "engine/scan.h"

/* A filter of the asked words spares the sort most of a much larger set of others. */
#define FILTER_FROM_RATIO 4U
#define FILTER_BITS_A_WORD 8U
#define FILTER_TASK_POSITIONS (128 * EMIT_POSITIONS)

typedef struct {
    const OccurringRequest *request;
    uint64_t *marks;
    WordScan asked_scan, other_scan;
    ItemSource asked, other;
    uint64_t offset;
    uint64_t *filter;
    uint32_t filter_shift;
    Partition partition;
    uint64_t *last_seen, seen_stride; /* by thread and file: the last run of equal words in it */
} Join;

ALWAYS_INLINE uint64_t filter_bit(const Join *join, const uint64_t *item)
{
    return mix_bits(item[0] & high_bits(2 * join->request->k)) >> join->filter_shift;
}

static size_t emit(const void *context, uint64_t begin, uint64_t end, KeyRange range,
                   uint64_t *items)
{
    const Join *join = context;
    const ItemSource *other = &join->other;
    if (begin < join->offset)
        return join->asked.emit(join->asked.context, begin, min_u64(end, join->asked.end), range,
                                items);
    const uint64_t shift = join->offset - other->begin;
    const size_t count = other->emit(other->context, begin - shift, end - shift, range, items);
    size_t kept = 0;
    WITH_CONSTANT_LIMBS(
        other->limbs, limbs, for (size_t i = 0; i < count; i++) {
            uint64_t *item = items + kept * limbs;
            word_copy(item, items + i * limbs, limbs);
            item[limbs - 1] += 2 * shift;
            kept += !join->filter || bitset_test(join->filter, filter_bit(join, item));
        });
    return kept;
}

static void fill_filter(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Join *join = context;
    const ItemSource *asked = &join->asked;
    const uint64_t end = min_u64((task + 1) * FILTER_TASK_POSITIONS, asked->end);
    uint64_t items[EMIT_POSITIONS * MAX_ITEM_LIMBS + EMIT_SLACK_LIMBS];
    for (uint64_t at = task * FILTER_TASK_POSITIONS; at < end; at += EMIT_POSITIONS) {
        const size_t count =
            asked->emit(asked->context, at, min_u64(at + EMIT_POSITIONS, end), ALL_KEYS, items);
        for (size_t i = 0; i < count; i++)
            bitset_set(join->filter, filter_bit(join, items + i * asked->limbs));
    }
}

static bool make_filter(Job *job, Join *join)
{
    const OccurringRequest *request = join->request;
    const uint64_t words = request->wanted
                               ? bitset_count(job, request->wanted, divide_up(request->end, 64))
                               : request->end;
    const uint32_t bits = max_u32(bit_length(words * FILTER_BITS_A_WORD), 16);
    if (words * FILTER_FROM_RATIO > join->other.end - join->other.begin ||
        bitset_bytes((uint64_t)1 << bits) > memory_available(job) / 4)
        return true;
    join->filter_shift = 64 - bits;
    join->filter = bitset_alloc(job, (uint64_t)1 << bits);
    return join->filter &&
           job_run_tasks(job, job->threads, divide_up(request->end, FILTER_TASK_POSITIONS),
                         fill_filter, join);
}

ALWAYS_INLINE uint64_t item_position(const Join *join, const uint64_t *item)
{
    return (item[join->asked.limbs - 1] & low_bits(join->asked_scan.payload_bits)) / 2;
}

ALWAYS_INLINE bool same_word(const Join *join, const uint64_t *a, const uint64_t *b)
{
    const uint32_t last = join->asked.limbs - 1;
    return word_equal(a, b, last) &&
           ((a[last] ^ b[last]) & ~low_bits(join->asked_scan.payload_bits)) == 0;
}

ALWAYS_INLINE uint64_t file_at(const Genome *genome, uint64_t position)
{
    uint64_t file = 0;
    for (uint64_t count = genome->file_count; count > 1; count -= count / 2)
        file += genome_file_start(genome, file + count / 2) <= position ? count / 2 : 0;
    return file;
}

static void join_bucket(void *context, uint64_t task, int thread)
{
    const Join *join = context;
    const Bucket *bucket = &join->partition.buckets[task];
    const uint32_t limbs = join->asked.limbs;
    const uint64_t *end = bucket->items + bucket->count * limbs;
    uint64_t *last_seen = join->last_seen + join->seen_stride * (uint64_t)thread;
    uint64_t *run_number = &last_seen[join->request->others->file_count];
    partition_sort(&join->partition, bucket, 2 * join->request->k, thread);
    for (const uint64_t *run = bucket->items, *next = run; run < end; run = next) {
        uint64_t files = 0;
        ++*run_number;
        for (; next < end && same_word(join, run, next); next += limbs) {
            const uint64_t position = item_position(join, next);
            if (position < join->offset)
                continue;
            const uint64_t file =
                file_at(join->request->others, position - join->offset + join->other.begin);
            files += last_seen[file] != *run_number;
            last_seen[file] = *run_number;
        }
        for (; files >= join->request->quorum && run < next; run += limbs)
            if (item_position(join, run) < join->offset)
                bitset_set(join->marks, item_position(join, run));
    }
    progress_advance(&join->partition.job->progress, bucket->count);
}

bool occurring_mark(Job *job, const OccurringRequest *request, uint64_t *marks)
{
    const Genome *others = request->others;
    const uint64_t first_other = genome_file_start(others, request->first_file);
    Join join = {.request = request,
                 .offset = round_up(request->end, EMIT_POSITIONS),
                 .seen_stride = others->file_count + 1 + CACHE_LINE / sizeof(uint64_t)};
    join.marks = marks;
    join.asked_scan = scan_of(request->genome, request->k,
                              request->strand == STRAND_BOTH ? STRAND_CANONICAL : STRAND_FORWARD);
    join.asked_scan.with_position = true;
    join.asked_scan.payload_bits = bit_length(2 * (join.offset + others->length));
    join.other_scan = join.asked_scan;
    join.asked_scan.end = request->end;
    join.asked_scan.selected = request->wanted;
    join.other_scan.genome = others;
    join.other_scan.begin = first_other;
    join.other_scan.end = others->length;
    join.asked = scan_source(&join.asked_scan, job->simd);
    join.other = scan_source(&join.other_scan, job->simd);
    ItemSource both = join.asked;
    both.emit = emit;
    both.emit_keys = NULL;
    both.context = &join;
    both.end = join.offset + others->length - first_other;

    progress_stage(&job->progress, "finding shared words", 0);
    join.last_seen = memory_alloc(job, join.seen_stride * (uint64_t)job->threads, sizeof(uint64_t));
    if (join.last_seen && make_filter(job, &join)) {
        if (partition_open(&join.partition, job, &both, (PartitionOptions){0})) {
            progress_stage(&job->progress, "finding shared words", join.partition.plan.total);
            while (partition_next_pass(&join.partition))
                job_run_tasks(job, join.partition.threads, join.partition.bucket_count, join_bucket,
                              &join);
        }
        partition_close(&join.partition);
    }
    memory_free(job, join.filter);
    memory_free(job, join.last_seen);
    return job_ok(job);
}
