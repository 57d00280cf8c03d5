#include "near/bigwig_blocks.h"

#include "base/file.h"
#include "base/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef HAVE_LIBDEFLATE
#include <libdeflate.h>
#else
#include <zlib.h>
#endif

/* Blocks and bins end with their task, so this size is fixed: the bytes depend on it. */
#define TASK_POSITIONS ((uint64_t)1 << 18)
#define COMPRESSION_LEVEL 1
#define COMPRESSOR_MEMORY (768 * KIB)
#define BEDGRAPH_SECTION 1

/* These three are laid out as in the file. */
typedef struct {
    uint32_t start, end;
    float value;
} Item;

typedef struct {
    uint32_t record, start, end, step, span;
    uint8_t type, reserved;
    uint16_t count;
    Item items[BIGWIG_BLOCK_ITEMS];
} Section;

typedef struct {
    uint32_t record, start, end, bases;
    float min, max, sum, sum_of_squares;
} ZoomItem;

typedef struct {
    uint32_t start, end; /* of the bin that is being filled, if summary.bases > 0 */
    BigwigSummary summary;
    uint32_t count;
    ZoomItem items[BIGWIG_BLOCK_ITEMS];
} Zoom;

typedef struct {
    Job *job;
    const Genome *genome;
    uint64_t end;
    BigwigSource *source;
    void *context;
    BigwigTask *workers;
    BigwigSummary *summaries; /* by task, since the order of adding changes a sum */
    pthread_mutex_t lock;     /* of what follows */
    BigwigBlocks *blocks;
    uint64_t scratch_size;
} Maker;

struct BigwigTask {
    _Alignas(CACHE_LINE) Maker *maker;
    struct libdeflate_compressor *compressor;
    uint64_t record_start, record_end;
    BigwigSummary summary;
    Section section;
    Zoom zooms[BIGWIG_LEVELS]; /* from level 1 */
    uint8_t packed[BIGWIG_MAX_BLOCK + KIB];
};

/* Returns the size in task->packed, or 0. */
static size_t pack(BigwigTask *task, const void *data, size_t size)
{
#ifdef HAVE_LIBDEFLATE
    if (!task->compressor)
        task->compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL);
    return task->compressor ? libdeflate_zlib_compress(task->compressor, data, size, task->packed,
                                                       sizeof task->packed)
                            : 0;
#else
    uLongf packed = sizeof task->packed;
    return compress2(task->packed, &packed, data, size, COMPRESSION_LEVEL) == Z_OK ? packed : 0;
#endif
}

static void store_block(BigwigTask *task, BigwigBlock block, const void *data, size_t size)
{
    Maker *maker = task->maker;
    BigwigBlocks *blocks = maker->blocks;
    block.size = (uint32_t)pack(task, data, size);
    if (block.size == 0) {
        job_set_error(maker->job, false, "out of memory while compressing the bigWig");
        return;
    }
    pthread_mutex_lock(&maker->lock);
    block.scratch_offset = maker->scratch_size;
    maker->scratch_size += block.size;
    if (job_ok(maker->job) &&
        memory_grow(maker->job, &blocks->items, &blocks->capacity, blocks->count + 1, sizeof block))
        blocks->items[blocks->count++] = block;
    pthread_mutex_unlock(&maker->lock);
    (void)write_fully_at(maker->job, blocks->scratch, maker->job->tmp_dir, block.scratch_offset,
                         task->packed, block.size);
}

static void flush_section(BigwigTask *task)
{
    Section *section = &task->section;
    if (section->count == 0)
        return;
    section->start = section->items[0].start;
    section->end = section->items[section->count - 1].end;
    section->type = BEDGRAPH_SECTION;
    const BigwigSpan span = {section->record, section->start, section->record, section->end};
    store_block(task, (BigwigBlock){.span = span, .items = section->count}, section,
                offsetof(Section, items) + section->count * sizeof(Item));
    section->count = 0;
}

static void flush_zoom(BigwigTask *task, uint32_t level)
{
    Zoom *zoom = &task->zooms[level];
    if (zoom->count == 0)
        return;
    const ZoomItem *first = zoom->items, *last = first + zoom->count - 1;
    const BigwigSpan span = {first->record, first->start, last->record, last->end};
    store_block(task, (BigwigBlock){.span = span, .level = level, .items = zoom->count}, first,
                zoom->count * sizeof *first);
    zoom->count = 0;
}

ALWAYS_INLINE void summary_add(BigwigSummary *sum, BigwigSummary part)
{
    if (part.bases == 0)
        return;
    sum->min = sum->bases && sum->min < part.min ? sum->min : part.min;
    sum->max = sum->bases && sum->max > part.max ? sum->max : part.max;
    sum->bases += part.bases;
    sum->sum += part.sum;
    sum->sum_of_squares += part.sum_of_squares;
}

static void close_bin(BigwigTask *task, uint32_t level);

ALWAYS_INLINE void add_to_bin(BigwigTask *task, uint32_t level, uint32_t start, uint32_t end,
                              BigwigSummary part)
{
    Zoom *zoom = &task->zooms[level];
    if (zoom->summary.bases && (zoom->start ^ (end - 1)) >= bigwig_bin(level))
        close_bin(task, level);
    if (zoom->summary.bases == 0)
        zoom->start = start;
    zoom->end = end;
    summary_add(&zoom->summary, part);
}

/* A finished bin is one item of its level, and a part of a bin of the next. */
static void close_bin(BigwigTask *task, uint32_t level)
{
    Zoom *zoom = &task->zooms[level];
    const BigwigSummary summary = zoom->summary;
    if (summary.bases == 0)
        return;
    zoom->items[zoom->count++] = (ZoomItem){task->section.record,
                                            zoom->start,
                                            zoom->end,
                                            (uint32_t)summary.bases,
                                            (float)summary.min,
                                            (float)summary.max,
                                            (float)summary.sum,
                                            (float)summary.sum_of_squares};
    zoom->summary = (BigwigSummary){0};
    if (zoom->count == BIGWIG_BLOCK_ITEMS)
        flush_zoom(task, level);
    if (level + 1 < BIGWIG_LEVELS)
        add_to_bin(task, level + 1, zoom->start, zoom->end, summary);
    else
        summary_add(&task->summary, summary);
}

static void finish_record(BigwigTask *task)
{
    flush_section(task);
    for (uint32_t level = 1; level < BIGWIG_LEVELS; level++)
        close_bin(task, level);
}

void bigwig_add(BigwigTask *task, uint64_t start, uint64_t end, float value)
{
    Section *section = &task->section;
    if (start >= task->record_end) {
        const Genome *genome = task->maker->genome;
        finish_record(task);
        section->record = (uint32_t)genome_record_at(genome, start);
        task->record_start = genome->record_starts[section->record];
        task->record_end = genome->record_starts[section->record + 1];
    }
    const Item item = {(uint32_t)(start - task->record_start), (uint32_t)(end - task->record_start),
                       value};
    section->items[section->count++] = item;
    if (section->count == BIGWIG_BLOCK_ITEMS)
        flush_section(task);
    for (uint32_t at = item.start, stop; at < item.end; at = stop) {
        stop = (uint32_t)min_u64((uint64_t)(at | (bigwig_bin(1) - 1)) + 1, item.end);
        const double sum = (double)value * (stop - at);
        add_to_bin(task, 1, at, stop, (BigwigSummary){stop - at, value, value, sum, sum * value});
    }
}

static void run_task(void *context, uint64_t index, int thread)
{
    Maker *maker = context;
    BigwigTask *task = &maker->workers[thread];
    const uint64_t begin = index * TASK_POSITIONS,
                   end = min_u64(begin + TASK_POSITIONS, maker->end);
    task->maker = maker;
    task->record_end = 0;
    task->summary = (BigwigSummary){0};
    maker->source(maker->context, begin, end, thread, task);
    finish_record(task);
    for (uint32_t level = 1; level < BIGWIG_LEVELS; level++)
        flush_zoom(task, level);
    maker->summaries[index] = task->summary;
    progress_advance(&maker->job->progress, end - begin);
}

static int compare_blocks(const void *left, const void *right)
{
    const BigwigBlock *a = left, *b = right;
    if (a->level != b->level)
        return a->level < b->level ? -1 : 1;
    if (a->span.first_record != b->span.first_record)
        return a->span.first_record < b->span.first_record ? -1 : 1;
    return (a->span.start > b->span.start) - (a->span.start < b->span.start);
}

bool bigwig_blocks_make(Job *job, const Genome *genome, uint64_t end, BigwigSource *source,
                        void *context, BigwigBlocks *blocks)
{
    *blocks = (BigwigBlocks){.scratch = scratch_file_open(job)};
    const uint64_t tasks = divide_up(end, TASK_POSITIONS);
    const uint64_t affordable =
        memory_available(job) / 2 / (sizeof(BigwigTask) + COMPRESSOR_MEMORY);
    const int threads = job_threads_for(job, min_u64(tasks, affordable), 1);
    if (blocks->scratch < 0 || !memory_charge(job, (uint64_t)threads * COMPRESSOR_MEMORY))
        return false;
    Maker maker = {
        job, genome, end, source, context, .lock = PTHREAD_MUTEX_INITIALIZER, .blocks = blocks};
    maker.workers = memory_alloc(job, (uint64_t)threads, sizeof *maker.workers);
    maker.summaries = memory_alloc(job, tasks, sizeof *maker.summaries);
    progress_stage(&job->progress, "compressing", end);
    const bool ok =
        maker.workers && maker.summaries && job_run_tasks(job, threads, tasks, run_task, &maker);
    for (uint64_t i = 0; ok && i < tasks; i++)
        summary_add(&blocks->summary, maker.summaries[i]);
    if (ok && blocks->count)
        qsort(blocks->items, blocks->count, sizeof *blocks->items, compare_blocks);
#ifdef HAVE_LIBDEFLATE
    for (int i = 0; maker.workers && i < threads; i++)
        libdeflate_free_compressor(maker.workers[i].compressor);
#endif
    memory_refund(job, (uint64_t)threads * COMPRESSOR_MEMORY);
    memory_free(job, maker.workers);
    memory_free(job, maker.summaries);
    return ok;
}

void bigwig_blocks_free(Job *job, BigwigBlocks *blocks)
{
    if (blocks->scratch >= 0)
        (void)close(blocks->scratch); /* nothing in it is wanted any more */
    memory_free(job, blocks->items);
}
