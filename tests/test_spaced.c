/* The seed search: its designs, and the paths that only repeats and large genomes reach. */
#include "base/memory.h"
#include "engine/bitset.h"
#include "near/groups.h"
#include "near/shapes.h"
#include "near/spaced.h"
#include "near/unique.h"
#include "support/near_oracle.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <unistd.h>

SUITE(spaced);

/* Whether `budget` more columns can meet every mask from `first` on that `chosen` still misses. */
static bool can_meet_all(const Mask *masks, uint32_t first, uint32_t count, Columns chosen,
                         uint32_t budget)
{
    for (uint32_t i = first; i < count; i++) {
        uint64_t met = 0;
        for (size_t word = 0; word < COUNT_OF(chosen.bits); word++)
            met |= chosen.bits[word] & masks[i].columns.bits[word];
        if (met)
            continue;
        for (uint32_t column = masks[i].first; budget && column < masks[i].first + masks[i].span;
             column++) {
            Columns more = chosen;
            more.bits[column / 64] |= (uint64_t)1 << column % 64;
            if (columns_has(&masks[i].columns, column) &&
                can_meet_all(masks, i + 1, count, more, budget - 1))
                return true;
        }
        return false;
    }
    return true;
}

Test(spaced, every_shape_is_lossless)
{
    for (const Shape *shape = shapes; shape < shapes + shape_count; shape++) {
        Mask *masks = test_alloc(MAX_MASKS, sizeof *masks);
        uint32_t count = 0;
        for (char *rest = format("%s", shape->patterns), *pattern;
             (pattern = strsep(&rest, " "));) {
            const uint32_t span = (uint32_t)strlen(pattern);
            for (uint32_t i = 0; i < 2 * (shape->k - span + 1); i++, count++) {
                masks[count] = (Mask){.first = i / 2, .span = span};
                for (uint32_t j = 0; j < span; j++)
                    if (pattern[i % 2 ? span - 1 - j : j] == '#')
                        masks[count].columns.bits[0] |= (uint64_t)1 << (i / 2 + j);
            }
        }
        cr_assert_not(can_meet_all(masks, 0, count, (Columns){{0}}, shape->m), "%s",
                      shape->patterns);
        cr_assert(shape->m > 1 || can_meet_all(masks, 0, count, (Columns){{0}}, 4));
    }
}

/* Copies of a unit on either strand, each with its own few changes, some cut short by an N. */
static Sample family_sample(uint64_t seed, size_t copies, size_t length, size_t changes)
{
    Random random = {seed};
    const char *unit = random_bases(&random, length);
    Buffer text = {0};
    for (size_t copy = 0; copy < copies; copy++) {
        char *bases = copy % 3 ? format("%s", unit) : reverse_complement(unit, length);
        for (uint64_t left = random_below(&random, 2 * changes + 1); left > 0; left--)
            bases[random_below(&random, length)] = "ACGT"[random_below(&random, 4)];
        buffer_printf(&text, "%s%s", bases, copy % 16 ? "" : "N");
    }
    for (size_t i = 0; i < length + 60; i++) /* a seed that is its own reverse complement */
        buffer_printf(&text, "%c", random_below(&random, 40) ? "AT"[i % 2] : 'G');
    Sample sample = {1, test_alloc(1, sizeof(char *)), test_alloc(1, sizeof(char *))};
    sample.names[0] = format("family");
    sample.bases[0] = text.data;
    return sample;
}

/* Sends all items through one family, as if every hash collided, with room for few members. */
static void search_as_one_family(Job *job, const Search *search, const Design *design)
{
    for (uint32_t pass = 0; pass < design->pass_count; pass++) {
        Seed *seed = seed_create(job, search, design, pass);
        const ItemSource source = seed_source(seed, job->simd);
        uint64_t *items = test_alloc(4 * source.end + emit_buffer_limbs(&source), sizeof *items);
        uint64_t count = 0;
        for (uint64_t at = 0; at < source.end; at += EMIT_POSITIONS)
            count += source.emit(seed, at, min_u64(at + EMIT_POSITIONS, source.end), ALL_KEYS,
                                 items + count * source.limbs);
        void *room = memory_alloc(job, family_room_bytes(seed, FAMILY_LEAST_MEMBERS), 1);
        family_search(seed, job->simd, items, count, (FamilyRoom){room, FAMILY_LEAST_MEMBERS});
        memory_free(job, room);
        seed_destroy(job, seed);
    }
}

typedef struct {
    uint32_t k, m, stretch;
    NearMethod method;
    uint64_t design_length;
    bool forward, as_one_family;
    bool narrowed; /* only some starts are wanted, as with --regions or in slabs */
} Trial;

/* Runs all three goals. `matches` has those of k, k + 1, ... k + stretch. */
static void check_goals(uint64_t setting, Sample sample, Trial trial, uint64_t **matches)
{
    Job job;
    Genome genome;
    setting_job(setting, &job);
    sample_load(sample, &job, &genome);
    uint64_t *wanted = test_alloc(bitset_bytes(genome.length), 1);
    Random random = random_stream(setting, 0);
    for (uint64_t word = 0; word <= genome.length / 64; word++)
        wanted[word] = random_next(&random) | 0x1111111111111111U;
    const NearRequest request = {.genome = &genome,
                                 .begin = trial.narrowed ? genome.length / 3 : 0,
                                 .end = genome.length - (trial.narrowed ? genome.length / 7 : 0),
                                 .wanted = trial.narrowed ? wanted : NULL,
                                 .k = trial.k,
                                 .m = trial.m,
                                 .strand = trial.forward ? STRAND_FORWARD : STRAND_BOTH,
                                 .method = trial.method};
    Design *design = test_alloc(1, sizeof *design);
    design_choose(&request, trial.design_length, design);
    cr_assert(trial.m > 3 ||
              !can_meet_all(design->masks, 0, design->mask_count, (Columns){{0}}, trial.m));
    NearCounts counts;
    cr_assert(near_counts_alloc(&job, &request, &counts));
    Search search = {.request = &request,
                     .genome = genome,
                     .marks = test_alloc(bitset_bytes(genome.length), 1),
                     .counts = &counts,
                     .levels = test_alloc(genome.length, 1),
                     .level = 1};
    for (search.goal = GOAL_MARK; search.goal <= GOAL_COUNT; search.goal++) {
        search.stretch = search.goal == GOAL_LONGEST ? trial.stretch : 0;
        if (trial.as_one_family)
            search_as_one_family(&job, &search, design);
        else
            cr_assert(spaced_search(&job, &search, design), "%s", job.error);
    }
    for (uint64_t at = request.begin; at + 1 < request.end; at++) {
        if (trial.narrowed && !bitset_test(wanted, at))
            continue;
        const uint8_t level = search.levels[at - request.begin];
        uint32_t crowded = 0;
        while (crowded <= trial.stretch && matches[crowded][at] > 1)
            crowded++;
        if (bitset_test(search.marks, at) != (crowded > 0) || level != crowded ||
            near_counts_get(&counts, at) + (matches[0][at] > 0) != matches[0][at])
            cr_assert_fail("(%u,%u), setting %" PRIu64 ", start %" PRIu64 ": mark %d, level %u for "
                           "%u, %" PRIu64 " neighbours for %" PRIu64 " matches",
                           trial.k, trial.m, setting, at, bitset_test(search.marks, at), level,
                           crowded, near_counts_get(&counts, at), matches[0][at]);
    }
    near_counts_free(&job, &counts);
    genome_free(&job, &genome);
}

static uint64_t **matches_by_length(Sample sample, Trial trial)
{
    uint64_t **matches = test_alloc(trial.stretch + 1, sizeof *matches);
    for (uint32_t i = 0; i <= trial.stretch; i++)
        matches[i] = naive_matches(sample, trial.k + i, trial.m, trial.forward)[0];
    return matches;
}

Test(spaced, designs_for_large_genomes_find_every_pair_once)
{
    const uint32_t problems[][2] = {{7, 1},  {14, 0}, {18, 1}, {20, 3}, {25, 1}, {25, 2}, {26, 2},
                                    {31, 4}, {36, 2}, {45, 3}, {50, 5}, {70, 2}, {90, 8}};
    for (uint64_t seed = 0; seed < 2 * COUNT_OF(problems); seed++) {
        const uint32_t k = problems[seed / 2][0], m = problems[seed / 2][1];
        const Trial trial = {k,
                             m,
                             seed % 3 + 1,
                             seed % 2 ? NEAR_SEEDS : NEAR_PIECES,
                             seed % 2 || m < 4 ? 1U << (18 + seed % 3 * 6) : 3000,
                             seed % 7 == 3,
                             seed % 5 == 1,
                             seed % 4 == 2};
        const Sample sample = family_sample(seed, 1500 / (k + 6), k + 6, m / 2 + 1);
        uint64_t **matches = matches_by_length(sample, trial);
        check_goals(seed, sample, trial, matches);
        check_goals(seed + 4, sample, trial, matches);
    }
}

Test(spaced, a_family_in_parts_answers_each_wanted_copy_of_a_window)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        const Trial trial = {seed < 2 ? 25 : 40, 1 + seed % 2, 2,    NEAR_SEEDS,
                             1U << 26,           seed == 1,    true, true};
        const Sample sample = family_sample(seed, 60, trial.k + 12, 2);
        check_goals(seed, sample, trial, matches_by_length(sample, trial));
    }
}

/* Records of one window each, whose first third is shared: one group with many variants. */
static Sample crowd_sample(uint64_t seed, size_t copies, size_t k, size_t spare)
{
    Random random = {seed};
    const char *unit = random_bases(&random, k + spare);
    Buffer text = {0};
    for (size_t copy = 0; copy < copies; copy++) {
        char *bases = format("%s", unit);
        const char *parent = copy % 4 == 3 ? text.data + text.size - (k + spare + 1) : NULL;
        if (parent)
            memcpy(bases, parent, k + spare);
        for (uint64_t left = parent ? copy / 4 % 4 : 12; left > 0; left--)
            bases[k / 2 + random_below(&random, k + spare - k / 2)] =
                "ACGT"[random_below(&random, 4)];
        buffer_printf(&text, "%sN", bases);
    }
    Sample sample = {1, test_alloc(1, sizeof(char *)), test_alloc(1, sizeof(char *))};
    sample.names[0] = format("crowd");
    sample.bases[0] = text.data;
    return sample;
}

/* Only whole records' starts matter here, so comparing those is quicker than diagonals. */
static uint64_t *crowd_matches(const char *bases, size_t k, size_t m)
{
    const size_t length = strlen(bases);
    uint64_t *matches = test_alloc(length + 1, sizeof *matches);
    size_t *starts = test_alloc(length, sizeof *starts), count = 0;
    for (size_t at = 0; at < length; at++)
        if (is_window(bases + at, k))
            starts[count++] = at;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i; j++) {
            size_t errors = 0;
            for (size_t at = k; at-- > 0 && errors <= m;)
                errors += bases[starts[i] + at] != bases[starts[j] + at];
            matches[starts[i]] += errors <= m;
            matches[starts[j]] += errors <= m && i != j;
        }
    }
    return matches;
}

Test(spaced, large_families_are_split_again)
{
    const uint32_t problems[][2] = {{28, 1}, {24, 2}, {80, 2}, {120, 3}};
    for (uint64_t seed = 0; seed < COUNT_OF(problems); seed++) {
        const Trial trial = {problems[seed][0], problems[seed][1], 1, NEAR_PIECES, 1, true, false,
                             seed == 1};
        const Sample sample = crowd_sample(seed, 2500, trial.k, 1);
        uint64_t *matches[] = {crowd_matches(sample.bases[0], trial.k, trial.m),
                               crowd_matches(sample.bases[0], trial.k + 1, trial.m)};
        for (uint64_t setting = seed % 3; setting < setting_count(); setting += 3)
            check_goals(setting, sample, trial, matches);
    }
}

/* A bit-set of this many bytes that is all ones, and costs one small file. */
static uint64_t *map_ones(size_t bytes)
{
    const size_t tile = 2 * MIB;
    write_bytes("ones", memset(test_alloc(tile, 1), 0xff, tile), tile);
    const int file = open("ones", O_RDONLY);
    char *start = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    cr_assert(file >= 0 && start != MAP_FAILED);
    for (size_t at = 0; at < bytes; at += tile)
        cr_assert_neq(
            mmap(start + at, tile, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, file, 0),
            MAP_FAILED);
    cr_assert_eq(close(file), 0);
    return (uint64_t *)(void *)start;
}

Test(spaced, positions_and_counts_pass_32_bits)
{
    Job job;
    Genome small;
    setting_job(1, &job);
    const Sample sample = family_sample(5, 60, 40, 2);
    sample_load(sample, &job, &small);
    const uint64_t offset = ((uint64_t)1 << 32) - 1024, words = divide_up(small.length, 64);
    const size_t gap_bytes = 514 * MIB, base_bytes = 2 * gap_bytes;
    uint64_t *gaps = map_ones(gap_bytes);
    uint64_t *bases = mmap(NULL, base_bytes, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    cr_assert_neq(bases, MAP_FAILED);
    const Genome genome = {.length = offset + small.length,
                           .bases = bases + GENOME_PAD_WORDS,
                           .gaps = gaps + GENOME_PAD_WORDS};
    memcpy(genome.bases + offset / 32, small.bases, 2 * words * sizeof *bases);
    memcpy(genome.gaps + offset / 64, small.gaps, words * sizeof *gaps);

    const NearRequest request = {.genome = &genome,
                                 .begin = offset,
                                 .end = genome.length,
                                 .k = 25,
                                 .m = 1,
                                 .method = NEAR_SEEDS};
    NearCounts counts;
    cr_assert(near_counts_alloc(&job, &request, &counts));
    for (uint64_t at = offset; at < genome.length; at++)
        near_counts_add(&counts, at, UINT32_MAX);
    cr_assert(near_count(&job, &request, &counts), "%s", job.error);
    const uint64_t *matches = naive_matches(sample, 25, 1, false)[0];
    for (uint64_t at = 0; at + 1 < small.length; at++)
        if (matches[at] && near_counts_get(&counts, offset + at) != UINT32_MAX + matches[at] - 1)
            cr_assert_fail("start %" PRIu64, at);
    near_counts_free(&job, &counts);
    genome_free(&job, &small);
    cr_assert(munmap(gaps, gap_bytes) == 0 && munmap(bases, base_bytes) == 0);
}
