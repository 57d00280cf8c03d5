#include "words/contrast_places.h"

#include "base/memory.h"
#include "base/random.h"
#include "engine/bitset.h"
#include "engine/collect.h"
#include "engine/ordered.h"
#include "engine/rows.h"
#include "engine/sort.h"
#include "words/table/writer.h"

#define TASK_POSITIONS ((uint64_t)1 << 18)
#define TASK_ROWS 8192U
#define FILTER_BITS_A_WORD 16U
#define ROWS_A_BIN 8U
#define NOT_FOUND UINT64_MAX

typedef struct {
    Job *job;
    PlacesRequest request;
    Collector rows; /* in word order */

    /* Most windows are none of the words, and one hashed bit says so. */
    uint64_t *filter;
    uint32_t filter_shift;
    uint64_t *directory; /* the first row of each value of a word's top bits */
    uint32_t directory_shift;

    WordScan scan;
    uint64_t (*firsts)[2]; /* each row's first place, then its number */
    uint64_t *starts;      /* of the windows that are frequent in their own file */
} Placing;

static uint64_t filter_bit(const Placing *placing, const uint64_t *word)
{
    uint64_t hash = 0;
    for (uint32_t i = 0; i + 2 < placing->rows.limbs; i++)
        hash = mix_bits(hash ^ word[i]);
    return hash >> placing->filter_shift;
}

static uint64_t find_row(const Placing *placing, const uint64_t *word)
{
    const Collector *rows = &placing->rows;
    if (!bitset_test(placing->filter, filter_bit(placing, word)))
        return NOT_FOUND;
    const uint64_t *bounds = placing->directory + (word[0] >> placing->directory_shift);
    const uint64_t row =
        items_seek(rows->items, bounds[0], bounds[1], rows->limbs, word, rows->limbs - 2);
    return row < bounds[1] && word_equal(rows->items + row * rows->limbs, word, rows->limbs - 2)
               ? row
               : NOT_FOUND;
}

static const uint64_t *counts_of(const Placing *placing, uint64_t row)
{
    return placing->rows.items + (row + 1) * placing->rows.limbs - 2;
}

static uint64_t file_at(const Placing *placing, uint64_t position)
{
    return position >= genome_file_start(placing->request.genome, 1);
}

/* A row fills the directory from the row before it on, and one more call does so for the end. */
static uint64_t index_rows(const void *context, uint64_t begin, uint64_t end, int thread)
{
    (void)thread;
    const Placing *placing = context;
    const Collector *rows = &placing->rows;
    const uint32_t shift = placing->directory_shift;
    for (uint64_t row = begin; row < end; row++) {
        const uint64_t *word = rows->items + row * rows->limbs;
        const uint64_t last = row < rows->count ? word[0] >> shift : (UINT64_MAX >> shift) + 1;
        for (uint64_t bin = row ? (*(word - rows->limbs) >> shift) + 1 : 0; bin <= last; bin++)
            placing->directory[bin] = row;
        if (row < rows->count)
            bitset_set(placing->filter, filter_bit(placing, word));
    }
    return 0;
}

static bool make_index(Placing *placing)
{
    Job *job = placing->job;
    const uint64_t count = placing->rows.count;
    const uint32_t filter_bits = max_u32(bit_length(count * FILTER_BITS_A_WORD), 6);
    const uint32_t directory_bits = bit_length(count / ROWS_A_BIN | 1);
    placing->filter_shift = 64 - filter_bits;
    placing->filter = bitset_alloc(job, (uint64_t)1 << filter_bits);
    placing->directory_shift = 64 - directory_bits;
    placing->directory = memory_alloc(job, ((uint64_t)1 << directory_bits) + 1, sizeof(uint64_t));
    (void)job_sum_ranges(job, 0, count + 1, TASK_ROWS, index_rows, placing);
    return job_ok(job);
}

static bool find_rows(Placing *placing)
{
    Job *job = placing->job;
    const PlacesRequest *request = &placing->request;
    Store store = store_make(job, UINT64_MAX);
    Table tables[2];
    bool ok = true;
    for (uint64_t file = 0; ok && file < 2; file++) {
        WordScan scan = scan_of(request->genome, request->k, request->strand);
        scan.begin = genome_file_start(request->genome, file);
        scan.end = genome_file_start(request->genome, file + 1);
        ok = table_store(&store, source_of_scan(&scan), &tables[file]);
    }
    uint64_t count = 0;
    ok = ok && contrast_write(job, tables, request->thresholds, false,
                              collector_sink(&placing->rows), &count);
    store_free(&store);
    return ok && (count == 0 || make_index(placing));
}

static void note_occurrence(const Placing *placing, uint64_t row, uint64_t place)
{
    if (placing->firsts) {
        uint64_t *first = &placing->firsts[row][0], seen = __atomic_load_n(first, __ATOMIC_RELAXED);
        while (place < seen && !__atomic_compare_exchange_n(first, &seen, place, true,
                                                            __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            continue;
        return;
    }
    const uint64_t *counts = counts_of(placing, row), file = file_at(placing, place / 2);
    if (is_contrasting(placing->request.thresholds, counts[file], counts[1 - file]))
        bitset_set(placing->starts, place / 2);
}

static void scan_positions(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Placing *placing = context;
    const ItemSource source = scan_source(&placing->scan, placing->job->simd);
    uint64_t items[2 * EMIT_POSITIONS * MAX_ITEM_LIMBS + EMIT_SLACK_LIMBS];
    const uint64_t begin = task * TASK_POSITIONS, end = min_u64(source.end, begin + TASK_POSITIONS);
    for (uint64_t at = begin; at < end; at += EMIT_POSITIONS) {
        const size_t count =
            source.emit(source.context, at, min_u64(at + EMIT_POSITIONS, end), ALL_KEYS, items);
        for (const uint64_t *item = items; item < items + count * source.limbs;
             item += source.limbs) {
            const uint64_t row = find_row(placing, item);
            if (row != NOT_FOUND)
                note_occurrence(placing, row, item[source.limbs - 1]);
        }
    }
    progress_advance(&placing->job->progress, end - begin);
}

static bool scan_genome(Placing *placing)
{
    const PlacesRequest *request = &placing->request;
    placing->scan = scan_of(request->genome, request->k, request->strand);
    placing->scan.with_position = true;
    placing->scan.payload_bits = 64; /* a limb of its own leaves the word as it is */
    progress_stage(&placing->job->progress, "locating", request->genome->length);
    return job_run_tasks(placing->job, placing->job->threads,
                         divide_up(request->genome->length, TASK_POSITIONS), scan_positions,
                         placing);
}

static void print_seen_rows(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Placing *placing = context;
    const Collector *rows = &placing->rows;
    for (uint64_t i = task * TASK_ROWS; i < min_u64(rows->count, (task + 1) * TASK_ROWS); i++)
        contrast_print_row(text, rows->items + placing->firsts[i][1] * rows->limbs,
                           placing->request.k);
}

static uint64_t start_firsts(const void *context, uint64_t begin, uint64_t end, int thread)
{
    (void)thread;
    const Placing *placing = context;
    for (uint64_t row = begin; row < end; row++) {
        placing->firsts[row][0] = UINT64_MAX;
        placing->firsts[row][1] = row;
    }
    return 0;
}

static bool print_in_seen_order(Placing *placing, Sink sink)
{
    Job *job = placing->job;
    const uint64_t count = placing->rows.count;
    placing->firsts = memory_alloc(job, count, sizeof *placing->firsts);
    (void)job_sum_ranges(job, 0, count, 16 * TASK_ROWS, start_firsts, placing);
    return placing->firsts && scan_genome(placing) &&
           sort_parallel(job, placing->firsts[0], count, (ItemShape){2, 64}) &&
           ordered_write(job, sink, divide_up(count, TASK_ROWS),
                         (placing->request.k + 8) * TASK_ROWS, print_seen_rows, placing);
}

/* Prints the segment whose first window is at `begin`, and returns where it ends. */
static uint64_t print_segment(const Placing *placing, uint64_t begin, Text *text)
{
    const PlacesRequest *request = &placing->request;
    const Genome *genome = request->genome;
    const uint64_t file = file_at(placing, begin);
    uint64_t end = begin + 1, windows = 0, max_count = 0;
    for (uint64_t at = begin; at < end; at = bitset_find(placing->starts, at + 1, end, true)) {
        uint64_t word[MAX_LIMBS] = {0};
        word_at(genome, at, request->k, word);
        if (request->strand == STRAND_CANONICAL)
            word_make_canonical(word, request->k);
        max_count = max_u64(max_count, counts_of(placing, find_row(placing, word))[file]);
        windows++;
        end = at + request->k;
    }
    text_field(text, genome->files[file].path);
    text_char(text, '\t');
    Place place = place_in(genome);
    text_interval(text, &place, begin, end, '\t');
    text_bases(text, genome, begin, end - begin, false, '\t');
    text_u64(text, windows, '\t');
    text_u64(text, max_count, '\n');
    return end;
}

/* A task prints the segments that start in it, however far they reach. */
static void print_segments(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Placing *placing = context;
    const uint64_t end = min_u64(placing->request.genome->length, (task + 1) * TASK_POSITIONS);
    for (uint64_t at = task * TASK_POSITIONS;
         (at = bitset_find(placing->starts, at, end, true)) < end;) {
        const uint64_t reach = min_u64(at, placing->request.k - 1);
        const bool continues = bitset_find(placing->starts, at - reach, at, true) < at;
        at = continues ? at + 1 : print_segment(placing, at, text);
    }
}

static bool print_as_segments(Placing *placing, Sink sink)
{
    const uint64_t length = placing->request.genome->length;
    placing->starts = bitset_alloc(placing->job, length);
    return placing->starts && scan_genome(placing) &&
           ordered_write(placing->job, sink, divide_up(length, TASK_POSITIONS), TASK_POSITIONS,
                         print_segments, placing);
}

bool contrast_print_places(Job *job, const PlacesRequest *request, Sink sink, uint64_t *words)
{
    Placing placing = {.job = job, .request = *request};
    const bool ok =
        collector_open(&placing.rows, job, word_limbs(request->k) + 2) && find_rows(&placing) &&
        (placing.rows.count == 0 || (request->as_segments ? print_as_segments(&placing, sink)
                                                          : print_in_seen_order(&placing, sink)));
    *words = placing.rows.count;
    collector_close(&placing.rows);
    memory_free(job, placing.filter);
    memory_free(job, placing.directory);
    memory_free(job, placing.firsts);
    memory_free(job, placing.starts);
    return ok;
}
