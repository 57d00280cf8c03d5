#include "near/track.h"

#include "base/file.h"
#include "base/memory.h"
#include "engine/ordered.h"
#include "near/method.h"
#include "near/wanted.h"

#include <unistd.h>

#define BLOCK_WORDS (TRACK_BLOCK / 64)
#define TASK_BLOCKS 64U
/* Each slab repeats the search, so more than this many would take too long to be of use. */
#define MAX_SLABS 32U
/* No run takes more bytes for each of its starts: ten for the neighbours and one for the length. */
#define MAX_BLOCK_BYTES (11 * TRACK_BLOCK)

void track_open(Track *track, Job *job, const NearRequest *request)
{
    *track = (Track){.job = job, .request = *request, .scratch_file = -1};
    track->first_block = request->begin / TRACK_BLOCK;
    track->block_count = divide_up(request->end, TRACK_BLOCK) - track->first_block;
}

void track_close(Track *track)
{
    near_counts_free(track->job, &track->counts);
    memory_free(track->job, track->stored);
    memory_free(track->job, track->own_offsets);
    if (track->scratch_file >= 0)
        (void)close(track->scratch_file); /* nothing in it is wanted any more */
}

/* Returns whether the block has any. */
static bool block_windows(const NearRequest *request, uint64_t block, uint64_t *windows)
{
    uint64_t any = 0;
    for (uint64_t i = 0; i < BLOCK_WORDS; i++)
        any |= windows[i] = wanted_windows(request, block * BLOCK_WORDS + i);
    return any != 0;
}

static char *put_number(char *at, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (char)(value | 0x80);
    *at++ = (char)value;
    return at;
}

static uint64_t take_number(const uint8_t **at, const uint8_t *end)
{
    uint64_t value = 0;
    for (uint32_t shift = 0; *at < end && shift < 64; shift += 7) {
        const uint8_t byte = *(*at)++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            break;
    }
    return value;
}

typedef struct {
    Track *track;
    const NearRequest *request;
    uint64_t first_block, end_block;
} Slab;

/* Returns the bytes that it wrote. A last run of zeros is left out. */
static uint64_t store_block(const Slab *slab, uint64_t block, Text *text)
{
    uint64_t windows[BLOCK_WORDS], bytes = 0, run = 0;
    if (!block_windows(slab->request, block, windows))
        return 0;
    for (uint32_t i = 0, run_start = 0; i <= TRACK_BLOCK; i++) {
        const bool counted = i < TRACK_BLOCK && windows[i / 64] >> i % 64 & 1;
        const uint64_t value =
            counted ? near_counts_get(&slab->track->counts, block * TRACK_BLOCK + i) : 0;
        if (value != run && i > 0) {
            char *start = text_reserve(text, 20);
            char *end = put_number(put_number(start, run), i - run_start);
            text_commit(text, end);
            bytes += (uint64_t)(end - start);
            run_start = i;
        }
        run = value;
    }
    return bytes;
}

static void store_blocks(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Slab *slab = context;
    const uint64_t first = slab->first_block + task * TASK_BLOCKS;
    for (uint64_t block = first; block < min_u64(first + TASK_BLOCKS, slab->end_block); block++)
        slab->track->own_offsets[block - slab->track->first_block + 1] =
            store_block(slab, block, text);
}

/* A third of the memory is left for the search. */
static uint64_t count_slabs(const Track *track)
{
    const uint64_t block_bytes = TRACK_BLOCK * near_count_bytes(&track->request);
    const uint64_t room = memory_available(track->job) / 3 * 2;
    return max_u64(divide_up(track->block_count, max_u64(room / block_bytes, 1)), 1);
}

static bool store_slab(Slab slab, const Method *shared, Sink sink)
{
    Track *track = slab.track;
    Job *job = track->job;
    NearRequest request = track->request;
    request.begin = max_u64(request.begin, slab.first_block * TRACK_BLOCK);
    request.end = clamp_u64(slab.end_block * TRACK_BLOCK, request.begin, request.end);
    slab.request = &request;
    if (wanted_count(job, &request) == 0)
        return job_ok(job);
    const Search search = {.request = &request,
                           .genome = *request.genome,
                           .goal = GOAL_COUNT,
                           .counts = &track->counts};
    const bool ok =
        near_counts_alloc(job, &request, &track->counts) &&
        (shared ? method_run(job, &search, shared) : near_count(job, &request, &track->counts)) &&
        ordered_write(job, sink, divide_up(slab.end_block - slab.first_block, TASK_BLOCKS),
                      TASK_BLOCKS * TRACK_BLOCK, store_blocks, &slab);
    near_counts_free(job, &track->counts);
    return ok;
}

/* Writes the runs and fills own_offsets. Without a shared method each slab chooses its own. */
static bool store_slabs(Track *track, const Method *shared, Sink sink)
{
    const uint64_t bytes = track->block_count * TRACK_BLOCK * near_count_bytes(&track->request);
    track->own_offsets = memory_alloc(track->job, track->block_count + 1, sizeof(uint64_t));
    bool ok = track->own_offsets && memory_require(track->job, bytes / MAX_SLABS / 2 * 3);
    const uint64_t slabs = count_slabs(track);
    for (uint64_t i = 0; ok && i < slabs; i++)
        ok = store_slab((Slab){track, NULL,
                               track->first_block + share_start(track->block_count, i, slabs),
                               track->first_block + share_start(track->block_count, i + 1, slabs)},
                        shared, sink);
    for (uint64_t block = 0; ok && block < track->block_count; block++)
        track->own_offsets[block + 1] += track->own_offsets[block];
    return ok;
}

static bool add_stored(Track *track, StoredCounts counts)
{
    StoredCounts *stored =
        memory_resize(track->job, track->stored, track->stored_count + 1, sizeof *stored);
    if (!stored)
        return false;
    track->stored = stored;
    stored[track->stored_count++] = counts;
    return true;
}

static bool write_scratch(void *state, const void *data, size_t size)
{
    const Track *track = state;
    return write_fully(track->job, track->scratch_file, track->job->tmp_dir, data, size);
}

bool track_search(Track *track)
{
    if (count_slabs(track) == 1)
        return near_counts_alloc(track->job, &track->request, &track->counts) &&
               near_count(track->job, &track->request, &track->counts);
    track->scratch_file = scratch_file_open(track->job);
    return track->scratch_file >= 0 && store_slabs(track, NULL, (Sink){write_scratch, track}) &&
           add_stored(track, (StoredCounts){NULL, track->own_offsets});
}

bool track_write_part(Track *track, Sink sink)
{
    /* Slabs depend on the cap, and the method must not: other shards rely on it. */
    const Search whole = {
        .request = &track->request, .genome = *track->request.genome, .goal = GOAL_COUNT};
    const uint64_t zeros = 0;
    Method method;
    return method_choose(track->job, &whole, &method) && store_slabs(track, &method, sink) &&
           sink_write(sink, &zeros, -track->own_offsets[track->block_count] % 8) &&
           sink_write(sink, track->own_offsets, (track->block_count + 1) * sizeof(uint64_t));
}

bool track_add_part(Track *track, const void *data, uint64_t size)
{
    const uint64_t words = size / sizeof(uint64_t), blocks = track->block_count;
    bool sound = size % sizeof(uint64_t) == 0 && words > blocks;
    const uint64_t *offsets = (const uint64_t *)data + (sound ? words - blocks - 1 : 0);
    sound = sound && divide_up(offsets[blocks], sizeof(uint64_t)) == words - blocks - 1;
    for (uint64_t block = 0; sound && block < blocks; block++)
        sound = offsets[block] <= offsets[block + 1];
    if (!sound)
        return job_fail(track->job, "a part does not fit these inputs; run its shard again");
    mapping_release(offsets, (blocks + 1) * sizeof *offsets);
    return add_stored(track, (StoredCounts){data, offsets});
}

static bool add_runs(const Track *track, StoredCounts stored, uint64_t block, uint64_t *sums)
{
    const uint64_t offset = stored.offsets[block - track->first_block];
    const uint64_t size = stored.offsets[block - track->first_block + 1] - offset;
    uint8_t buffer[MAX_BLOCK_BYTES];
    if (!stored.runs &&
        !read_fully_at(track->job, track->scratch_file, track->job->tmp_dir, offset, buffer, size))
        return false;
    const uint8_t *at = stored.runs ? stored.runs + offset : buffer, *end = at + size;
    for (uint64_t start = 0; at < end;) {
        const uint64_t value = take_number(&at, end);
        const uint64_t stop = start + min_u64(take_number(&at, end), TRACK_BLOCK - start);
        for (uint64_t i = start; value && i < stop; i++)
            sums[i] += value;
        start = stop;
    }
    return true;
}

static void read_counts(const NearCounts *counts, TrackCursor *cursor)
{
    const uint64_t first = max_u64(cursor->begin, counts->begin);
    const uint64_t size = min_u64(cursor->end, counts->end) - first;
    uint64_t *matches = cursor->matches + (first - cursor->begin);
    const uint32_t *low = counts->low + (first - counts->begin);
#pragma omp simd
    for (uint64_t i = 0; i < size; i++)
        matches[i] = (uint64_t)low[i] + 1;
    for (uint64_t i = 0; counts->high && i < size; i++)
        matches[i] += (uint64_t)counts->high[first - counts->begin + i] << 32;
}

void track_load(const Track *track, TrackCursor *cursor, uint64_t position)
{
    const uint64_t block = position / TRACK_BLOCK;
    uint64_t windows[BLOCK_WORDS];
    cursor->begin = block * TRACK_BLOCK;
    cursor->end = cursor->begin + TRACK_BLOCK;
    cursor->is_empty = !block_windows(&track->request, block, windows);
    if (cursor->is_empty)
        return;
    if (track->stored_count == 0)
        read_counts(&track->counts, cursor);
    for (uint32_t i = 0; track->stored_count > 0 && i < TRACK_BLOCK; i++)
        cursor->matches[i] = 1;
    for (uint32_t i = 0; i < track->stored_count; i++)
        cursor->is_empty |= !add_runs(track, track->stored[i], block, cursor->matches);
    for (uint32_t word = 0; word < BLOCK_WORDS; word++)
        for (uint64_t others = ~windows[word]; others; others &= others - 1)
            cursor->matches[word * 64 + trailing_zeros(others)] = 0;
}

void track_release(const Track *track, uint64_t begin, uint64_t end)
{
    const uint64_t last = track->first_block + track->block_count;
    const uint64_t from = clamp_u64(begin / TRACK_BLOCK, track->first_block, last);
    const uint64_t blocks = clamp_u64(end / TRACK_BLOCK, from, last) - from;
    for (uint32_t i = 0; i < track->stored_count && track->stored[i].runs; i++) {
        const uint64_t *offsets = track->stored[i].offsets + (from - track->first_block);
        mapping_release(track->stored[i].runs + offsets[0], offsets[blocks] - offsets[0]);
        mapping_release(offsets, blocks * sizeof *offsets);
    }
}
