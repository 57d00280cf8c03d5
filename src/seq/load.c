#include "seq/load.h"

#include "base/file.h"
#include "base/memory.h"
#include "seq/chunks.h"
#include "seq/shares.h"
#include "seq/sniff.h"
#include "seq/survey.h"
#include "seq/twobit.h"

#include <limits.h>
#include <omp.h>
#include <sys/resource.h>

/* Files that cannot keep all threads busy are read side by side, each into a piece of its own. */
#define SMALL_FILE (8 * MIB)
#define FILES_PER_THREAD 4
/* Generous guesses at what that takes: for each byte on disk, and for a decoder's window. */
#define GROUP_BYTES_PER_BYTE 4
#define GROUP_BYTES_PER_FILE (48 * MIB)

typedef struct {
    Job *job;
    const char *const *paths;
    uint64_t path_count;
    Builder builder;
    uint64_t *first_records; /* of the files that have been started, counted over all batches */
    uint64_t started;
    InputShare share;
    BatchVisitor *visit;
    void *context;
} Loading;

typedef struct {
    char text[NAME_MAX + 1];
} FileStem;

/* "data/my phage.fa.gz" gives "my_phage". */
static FileStem file_stem(const char *path)
{
    static const char *const packed[] = {".gz", ".bgz", ".xz", ".bz2", ".zst"};
    FileStem stem = {"stdin"};
    if (strcmp(path, "-") == 0)
        return stem;
    const char *slash = strrchr(path, '/');
    snprintf(stem.text, sizeof stem.text, "%s", slash ? slash + 1 : path);
    uint32_t suffixes = 1;
    for (size_t i = 0; i < COUNT_OF(packed); i++)
        suffixes += path_has_suffix(stem.text, packed[i]);
    for (char *dot = NULL; suffixes-- && (dot = strrchr(stem.text, '.')) && dot > stem.text;)
        *dot = 0;
    for (char *letter = stem.text; *letter; letter++)
        if ((uint8_t)*letter <= ' ')
            *letter = '_';
    return stem;
}

static bool load_file(const char *path, InputShare share, Builder *builder)
{
    Job *job = builder->job;
    Stream *stream = stream_open(job, path);
    if (!stream)
        return false;
    const FileStem stem = file_stem(path);
    const Extent before = extent_sum(builder->spilled, builder->size);
    const bool ok = stream_need(stream, SNIFF_BYTES) &&
                    (twobit_detect(stream) ? twobit_read(stream, stem.text, builder)
                                           : chunks_read(stream, stem.text, share, builder));
    const Extent after = extent_sum(builder->spilled, builder->size);
    const uint64_t records = after.records - before.records;
    if (ok && after.positions - before.positions == records)
        job_set_error(job, false, "%s: no sequence: %s; check how the file was made", stream->name,
                      records ? "every record is empty" : "the input is empty");
    return stream_close(stream) && ok;
}

/* Each thread holds a file open. */
static int group_threads(const Job *job)
{
    struct rlimit limit = {0};
    const uint64_t spare = getrlimit(RLIMIT_NOFILE, &limit) == 0 ? limit.rlim_cur / 4 : 1;
    return (int)clamp_u64(spare, 1, (uint64_t)reader_threads(job));
}

/* How many files from `first` on to read side by side. */
static uint64_t group_size(const Loading *loading, uint64_t first)
{
    const uint64_t threads = (uint64_t)group_threads(loading->job);
    const uint64_t most = min_u64(loading->path_count - first, FILES_PER_THREAD * threads);
    uint64_t count = 0, cost = 0;
    for (; threads > 1 && most > 1 && count < most; count++) {
        const char *path = loading->paths[first + count];
        const uint64_t size = survey_size(path);
        cost += GROUP_BYTES_PER_BYTE * size + (count < threads ? GROUP_BYTES_PER_FILE : 0);
        if (!size ||
            cost > min_u64(memory_available(loading->job) / 2, loading->builder.max_bytes) ||
            (size > SMALL_FILE && !survey_is_serial(path)))
            break;
    }
    return max_u64(count, 1);
}

typedef struct {
    const char *const *paths;
    Builder *pieces;
} Group;

static void load_member(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Group *group = context;
    const char *path = group->paths[task];
    (void)load_file(path, (InputShare){0, survey_size(path)}, &group->pieces[task]);
}

static bool load_group(Loading *loading, uint64_t first, uint64_t count, uint64_t bytes)
{
    Job *job = loading->job;
    Group group = {loading->paths + first, memory_alloc(job, count, sizeof(Builder))};
    Builder **list = memory_alloc(job, count, sizeof *list);
    bool ok = group.pieces && list;
    if (ok) {
        for (uint64_t i = 0; i < count; i++) {
            group.pieces[i] = (Builder){.job = job, .options = loading->builder.options};
            list[i] = &group.pieces[i];
        }
        loading->builder.expected_growth =
            (double)loading->share.total / (double)max_u64(loading->share.before + bytes, 1);
        ok = job_run_tasks(job, group_threads(job), count, load_member, &group) &&
             builder_append(&loading->builder, list, count);
        for (uint64_t i = 0; i < count; i++) {
            loading->first_records[first + i] =
                loading->builder.spilled.records + group.pieces[i].place.records;
            builder_free(&group.pieces[i]);
        }
    }
    memory_free(job, group.pieces);
    memory_free(job, list);
    return ok;
}

static bool load_all(Loading *loading)
{
    for (uint64_t first = 0, count = 0; first < loading->path_count; first += count) {
        count = group_size(loading, first);
        uint64_t bytes = 0;
        for (uint64_t i = first; i < first + count; i++) {
            loading->first_records[loading->started++] =
                loading->builder.spilled.records + loading->builder.size.records;
            bytes += survey_size(loading->paths[i]);
        }
        if (!(count > 1 ? load_group(loading, first, count, bytes)
                        : load_file(loading->paths[first], loading->share, &loading->builder)))
            return false;
        loading->share.before += bytes;
    }
    return true;
}

/* Samples can mislead, so only a clear excess is refused; a near one shows while reading. */
static bool check_memory(const Loading *loading)
{
    Extent all = {0};
    for (uint64_t i = 0; i < loading->path_count; i++)
        all = extent_sum(all, survey_extent(loading->paths[i]));
    const uint64_t cost = extent_cost(all, loading->builder.options);
    return cost - cost / 8 <= memory_available(loading->job) ||
           require_room_to_load(loading->job, cost);
}

static void start_stage(const Loading *loading)
{
    if (!omp_in_parallel())
        progress_stage(&loading->job->progress, "read", loading->share.total);
}

static bool hand_over(const Loading *loading, Genome *batch, bool is_last)
{
    const uint64_t first = loading->builder.spilled.records, end = first + batch->record_count;
    batch->file_count = loading->path_count;
    batch->files = memory_alloc(loading->job, batch->file_count + 1, sizeof *batch->files);
    if (!batch->files)
        return false;
    for (uint64_t i = 0; i <= batch->file_count; i++) {
        const uint64_t record = i < loading->started ? loading->first_records[i] : end;
        batch->files[i] = (GenomeFile){i < batch->file_count ? loading->paths[i] : NULL,
                                       clamp_u64(record, first, end) - first};
    }
    return loading->visit(loading->context, batch, is_last);
}

/* The visitor has stages of its own, after which reading takes up where it was. */
static bool spill_batch(void *context, Genome *batch)
{
    const Loading *loading = context;
    const uint64_t done = loading->job->progress.done;
    const bool ok = hand_over(loading, batch, false);
    start_stage(loading);
    progress_advance(&loading->job->progress, done);
    return ok;
}

bool genome_load_batches(Job *job, const char *const *paths, uint64_t path_count,
                         LoadOptions options, uint64_t max_bytes, BatchVisitor *visit,
                         void *context)
{
    Loading loading = {job, paths, path_count, .visit = visit, .context = context};
    loading.builder = (Builder){.job = job,
                                .options = options,
                                .spill = max_bytes < UINT64_MAX ? spill_batch : NULL,
                                .spill_context = &loading,
                                .max_bytes = max_bytes};
    uint64_t known_bytes = 0, unknown = 0;
    for (uint64_t i = 0; i < path_count; i++) {
        const uint64_t size = survey_size(paths[i]);
        known_bytes += size;
        unknown += !size;
    }
    loading.share.total = unknown ? 0 : known_bytes;
    if (!loading.builder.spill && known_bytes > memory_available(job) && !check_memory(&loading))
        return false;
    start_stage(&loading);
    loading.first_records = memory_alloc(job, path_count, sizeof *loading.first_records);
    Genome last = {0};
    const bool ok = loading.first_records && load_all(&loading) &&
                    builder_finish(&loading.builder, &last) && hand_over(&loading, &last, true);
    genome_free(job, &last);
    builder_free(&loading.builder);
    memory_free(job, loading.first_records);
    return ok;
}

static bool keep_batch(void *genome, Genome *batch, bool is_last)
{
    (void)is_last;
    *(Genome *)genome = *batch;
    *batch = (Genome){0};
    return true;
}

bool genome_load(Job *job, const char *const *paths, uint64_t path_count, LoadOptions options,
                 Genome *genome)
{
    *genome = (Genome){0};
    return genome_load_batches(job, paths, path_count, options, UINT64_MAX, keep_batch, genome);
}
