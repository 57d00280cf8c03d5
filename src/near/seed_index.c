#include "near/seed_index.h"

#include "base/memory.h"

#define TASK_PATTERNS 1024U
#define MAX_SEEDS_A_SIDE 4096U
#define MAX_BUCKET_BITS 28U
#define CACHED_FILTER_BITS 20U

/* Patterns of about one length, seeded alike from as many bases as the shortest has. */
typedef struct {
    SeedProblem problem;
    SeedScheme scheme;
    uint64_t first_table, seeds;
} Group;

typedef struct {
    Job *job;
    SeedIndex *index;
    uint64_t positions;
    Group groups[MAX_K];
    uint32_t group_count, group_of_length[MAX_K + 1];
    bool *is_seeded;
    bool filling; /* the first pass counts */
} Builder;

/* Up to 32 places of a side that hold one whole block. */
typedef struct {
    PatternLimb limb;
    uint32_t start, length;
    uint64_t bases,
        vague; /* the first base that each place allows, and BASE_LOW_BITS of the vague */
} Context;

static Context context_of(const PatternSet *set, uint64_t side, uint32_t block_start)
{
    const uint32_t k = set->items[side / 2].length, length = min_u32(k, 32);
    const uint32_t start = min_u32(block_start, k - length), shift = start % 32 * 2;
    const PatternLimb *limbs = side_limbs(set, side) + start / 32;
    PatternLimb limb = limbs[0];
    if (shift)
        limb = (PatternLimb){limb.ac << shift | limbs[1].ac >> (64 - shift),
                             limb.gt << shift | limbs[1].gt >> (64 - shift)};
    const uint64_t used = high_bits(2 * length) & BASE_LOW_BITS;
    const uint64_t a = ~limb.ac >> 1 & used, c = ~limb.ac & used;
    const uint64_t g = ~limb.gt >> 1 & used, t = ~limb.gt & used;
    return (Context){limb, start, length, (~(a | c) & used) << 1 | (~a & (c | ~g) & used),
                     (a & c) | (g & t) | ((a | c) & (g | t))};
}

static void place_seed(const Builder *builder, const SeedTable *table, Seed seed)
{
    const uint64_t key = seed.context << 2 * seed.lead;
    const uint32_t hash = SEED_HASH(*table, (uint32_t)(key >> 32), (uint32_t)key);
    uint32_t *bucket = &table->buckets[hash >> table->bucket_shift];
    if (builder->filling) {
        builder->index->seeds[__atomic_sub_fetch(bucket, 1, __ATOMIC_RELAXED)] = seed;
        return;
    }
    const uint32_t bit = hash >> table->filter_shift;
    __atomic_fetch_add(bucket, 1, __ATOMIC_RELAXED);
    __atomic_fetch_or(&table->filter[bit / 32], 1U << bit % 32, __ATOMIC_RELAXED);
}

/* Places a seed for each way of filling the `vague` places. */
static void spell_out(const Builder *builder, const SeedTable *table, Seed seed, PatternLimb limb,
                      uint64_t vague)
{
    if (!vague) {
        place_seed(builder, table, seed);
        return;
    }
    const uint32_t bit = trailing_zeros(vague), refused = refused_bases(limb, 31 - bit / 2);
    for (uint64_t base = 0; base < 4; base++) {
        seed.context = (seed.context & ~((uint64_t)3 << bit)) | base << bit;
        if (!(refused >> base & 1))
            spell_out(builder, table, seed, limb, vague & (vague - 1));
    }
}

static uint64_t count_spellings(PatternLimb limb, uint64_t vague)
{
    uint64_t spellings = 1;
    for (; vague && spellings <= UINT32_MAX; vague &= vague - 1)
        spellings *= 4 - count_ones(refused_bases(limb, 31 - trailing_zeros(vague) / 2));
    return spellings;
}

/* Places the seeds of a pattern, or with `dry_run` returns their number. */
static uint64_t seed_pattern(const Builder *builder, const Group *group, uint64_t pattern,
                             bool dry_run)
{
    const SeedIndex *index = builder->index;
    const SeedScheme *scheme = &group->scheme;
    const SeedTable *tables = index->tables + group->first_table;
    uint64_t total = 0;
    for (uint32_t i = 0; i < index->sides * scheme->blocks; i++) {
        const uint32_t side = (uint32_t)(2 * pattern) + i % index->sides;
        const uint32_t block_start = i / index->sides * scheme->block_stride;
        const Context context = context_of(index->patterns, side, block_start);
        Seed seed = {.context = context.bases,
                     .side = side,
                     .spare = (uint8_t)(64 - 2 * context.length),
                     .limit = (uint8_t)(index->m + count_ones(context.vague))};
        for (const SeedTable *table = tables; table < tables + scheme->shapes; table++)
            for (uint32_t piece = 0; piece + bit_length(table->shape) <= scheme->pieces; piece++) {
                seed.offset = (uint8_t)(block_start + piece * scheme->piece_length);
                seed.lead = (uint8_t)(seed.offset - context.start);
                const uint64_t vague = context.vague & table->mask >> 2 * seed.lead;
                if (dry_run)
                    total += count_spellings(context.limb, vague);
                else
                    spell_out(builder, table, seed, context.limb, vague);
            }
    }
    return total;
}

static void seed_patterns(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Builder *builder = context;
    const PatternSet *set = builder->index->patterns;
    for (uint64_t i = task * TASK_PATTERNS; i < min_u64((task + 1) * TASK_PATTERNS, set->count);
         i++)
        if (builder->is_seeded[i])
            seed_pattern(builder, &builder->groups[builder->group_of_length[set->items[i].length]],
                         i, false);
}

/* From the longest down, a length joins the group above it if they cost less together. */
static void form_groups(Builder *builder)
{
    const SeedIndex *index = builder->index;
    uint64_t sides[MAX_K + 1] = {0}, total = 1;
    for (uint64_t i = 0; i < index->patterns->count; i++)
        if (!index->patterns->items[i].is_retired) {
            sides[index->patterns->items[i].length] += index->sides;
            total += index->sides;
        }
    const uint64_t room = min_u64(memory_available(builder->job) / 2 / SEED_BYTES, INT32_MAX);
    for (uint32_t length = MAX_K; length > 0; length--) {
        if (!sides[length])
            continue;
        Group alone = {
            .problem = {builder->positions, sides[length], length, index->m, room / total}};
        alone.scheme = seed_scheme_choose(alone.problem);
        if (builder->group_count) {
            const Group *above = &builder->groups[builder->group_count - 1];
            Group joined = alone;
            joined.problem.sides += above->problem.sides;
            joined.scheme = seed_scheme_choose(joined.problem);
            if (joined.scheme.cost <= alone.scheme.cost + above->scheme.cost) {
                alone = joined;
                builder->group_count--;
            }
        }
        builder->group_of_length[length] = builder->group_count;
        builder->groups[builder->group_count++] = alone;
    }
}

static bool add_tables(Job *job, SeedIndex *index, Group *group)
{
    const SeedScheme *scheme = &group->scheme;
    group->first_table = index->table_count;
    /* The spare one keeps the array from being NULL where no group has seeds. */
    if (!memory_grow(job, &index->tables, &index->table_capacity,
                     index->table_count + scheme->shapes + 1, sizeof *index->tables))
        return false;
    for (uint32_t shape = 1; shape < 1U << scheme->pieces; shape += 2) {
        if (count_ones(shape) != scheme->clean)
            continue;
        uint64_t mask = 0;
        for (uint32_t piece = 0; piece < scheme->pieces; piece++)
            if (shape >> piece & 1)
                mask |= high_bits(2 * scheme->piece_length) >> 2 * piece * scheme->piece_length;
        index->tables[index->table_count++] =
            (SeedTable){.scheme = *scheme,
                        .shape = shape,
                        .mask = mask,
                        .head_shift = trailing_zeros(mask >> 32),
                        .tail_shift = (uint32_t)mask ? trailing_zeros(mask) : 0};
        index->max_offset = max_u32(index->max_offset, group->problem.length);
    }
    return true;
}

/* A pattern goes without seeds if its codes spell too many. */
static bool sort_out_patterns(Builder *builder)
{
    SeedIndex *index = builder->index;
    uint64_t total = 0;
    for (uint64_t i = 0; i < index->patterns->count; i++) {
        const Pattern *pattern = &index->patterns->items[i];
        if (pattern->is_retired)
            continue;
        Group *group = &builder->groups[builder->group_of_length[pattern->length]];
        uint64_t seeds = (uint64_t)group->scheme.seeds * index->sides;
        if (seeds && pattern->is_vague) {
            seeds = seed_pattern(builder, group, i, true);
            if (seeds > MAX_SEEDS_A_SIDE * index->sides ||
                (double)seeds * seed_entry_cost(&group->scheme, builder->positions) >
                    index->sides * seedless_cost(builder->positions, pattern->length, index->m))
                seeds = 0;
        }
        group->seeds += seeds;
        total += seeds;
        builder->is_seeded[i] = seeds > 0;
        if (seeds)
            continue;
        if (!memory_grow(builder->job, &index->seedless, &index->seedless_capacity,
                         index->seedless_count + 1, sizeof *index->seedless))
            return false;
        index->seedless[index->seedless_count++] = (uint32_t)i;
    }
    index->seed_count = total;
    return total <= UINT32_MAX ||
           job_fail(builder->job, "the patterns have over four billion seeds; split the list");
}

static uint64_t bucket_count(const SeedTable *table)
{
    return (uint64_t)1 << (32 - table->bucket_shift);
}

static uint64_t filter_words(const SeedTable *table)
{
    return (uint64_t)1 << (27 - table->filter_shift);
}

static bool size_tables(Builder *builder)
{
    SeedIndex *index = builder->index;
    uint64_t words = 0;
    for (const Group *group = builder->groups; group < builder->groups + builder->group_count;
         group++)
        for (uint32_t i = 0; i < group->scheme.shapes; i++) {
            const SeedScheme *scheme = &group->scheme;
            SeedTable *table = &index->tables[group->first_table + i];
            const uint32_t shifts =
                scheme->blocks * (scheme->pieces + 1 - bit_length(table->shape));
            const uint64_t keys =
                min_u64(group->seeds * shifts / scheme->seeds, low_bits(count_ones(table->mask)));
            const uint32_t bits = (uint32_t)clamp_u64(bit_length(keys), 1, MAX_BUCKET_BITS);
            table->bucket_shift = 32 - bits;
            table->filter_shift = 32 - max_u32(bits + 4, min_u32(bits + 7, CACHED_FILTER_BITS));
            words += bucket_count(table) + 1 + filter_words(table);
        }
    if (!memory_require(builder->job, memory_cost(words * sizeof *index->words) +
                                          memory_cost(index->seed_count * sizeof(Seed))))
        return false;
    index->words = memory_alloc(builder->job, words, sizeof *index->words);
    index->seeds = memory_alloc(builder->job, index->seed_count, sizeof(Seed));
    if (!index->words || !index->seeds)
        return false;
    uint32_t *next = index->words;
    for (SeedTable *table = index->tables; table < index->tables + index->table_count; table++) {
        table->buckets = next;
        table->filter = table->buckets + bucket_count(table) + 1;
        next = table->filter + filter_words(table);
    }
    return true;
}

/* Counts become each bucket's end, and filling counts those down to its start. */
static bool fill_tables(Builder *builder)
{
    const SeedIndex *index = builder->index;
    const uint64_t tasks = divide_up(index->patterns->count, TASK_PATTERNS);
    if (!job_run_tasks(builder->job, builder->job->threads, tasks, seed_patterns, builder))
        return false;
    uint32_t total = 0;
    for (SeedTable *table = index->tables; table < index->tables + index->table_count; table++)
        for (uint64_t bucket = 0; bucket <= bucket_count(table); bucket++)
            table->buckets[bucket] = total += table->buckets[bucket];
    builder->filling = true;
    return job_run_tasks(builder->job, builder->job->threads, tasks, seed_patterns, builder);
}

bool seed_index_build(Job *job, const PatternSet *patterns, uint32_t m, Strand strand,
                      uint64_t positions, SeedIndex *index)
{
    *index = (SeedIndex){.patterns = patterns, .m = m, .sides = strand == STRAND_FORWARD ? 1 : 2};
    Builder builder = {.job = job, .index = index, .positions = positions};
    builder.is_seeded = memory_alloc(job, patterns->count, sizeof *builder.is_seeded);
    bool ok = builder.is_seeded != NULL;
    form_groups(&builder);
    for (uint32_t i = 0; ok && i < builder.group_count; i++)
        ok = add_tables(job, index, &builder.groups[i]);
    if (ok && builder.group_count > 0)
        ok = sort_out_patterns(&builder) && size_tables(&builder) && fill_tables(&builder);
    memory_free(job, builder.is_seeded);
    return ok;
}

void seed_index_free(Job *job, SeedIndex *index)
{
    memory_free(job, index->tables);
    memory_free(job, index->seeds);
    memory_free(job, index->words);
    memory_free(job, index->seedless);
    *index = (SeedIndex){0};
}
