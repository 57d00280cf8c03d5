/* The commands that join several files: set and compare. */
#include "table_oracle.h"

SUITE(compare);

typedef struct {
    size_t count;
    WordCounts *each, all;
    const char *paths;
} Family;

/* Files f0, f1, ... are copies of a few ancestors with changes, so that words are held by any
 * number of them. Some are tables and some KFF. */
static Family make_family(uint64_t seed, size_t count, size_t length, size_t k)
{
    Random random = random_stream(seed, 1);
    const Sample ancestor = sample_random(seed, 1, length, k);
    Sample sample = {count, test_alloc(count, sizeof(char *)), test_alloc(count, sizeof(char *))};
    Family family = {count, test_alloc(count, sizeof(WordCounts)), {0}, NULL};
    Buffer paths = {0};
    for (size_t i = 0; i < count; i++) {
        char *bases = format("%s%s", i ? sample.bases[random_below(&random, i)] : ancestor.bases[0],
                             random_bases(&random, k + 9));
        for (size_t change = 0; change < length / k / 4; change++)
            bases[random_below(&random, strlen(bases))] = "ACGT"[random_below(&random, 4)];
        sample.names[i] = format("f%zu", i);
        sample.bases[i] = bases;
        sample_write(sample_slice(sample, i, i + 1), sample.names[i]);
        family.each[i] = naive_counts(sample_slice(sample, i, i + 1), k, strand_of(seed));
        if (i == 1 || i == 2)
            (void)output_of("kmerd count -k %zu --strand %s --format %s f%zu -o t && mv t f%zu", k,
                            strand_of(seed), i == 1 ? "kmd" : "kff", i, i);
        buffer_printf(&paths, " f%zu", i);
    }
    family.all = naive_counts(sample, k, strand_of(seed));
    family.paths = paths.data;
    return family;
}

static const char *naive_set(Family family, const char *operation, const char *rule)
{
    Buffer text = {0};
    for (const WordCount *row = family.all.rows; row < family.all.rows + family.all.count; row++) {
        uint64_t holders = 0, least = UINT64_MAX, most = 0, first = 0;
        for (size_t i = 0; i < family.count; i++) {
            const uint64_t count = count_of(family.each[i], row->word);
            holders += count > 0;
            least = count ? min_u64(least, count) : least;
            most = max_u64(most, count);
            first = first ? first : count;
        }
        if ((strcmp(operation, "intersect") == 0 && holders < family.count) ||
            (strcmp(operation, "subtract") == 0 &&
             (holders > 1 || !count_of(family.each[0], row->word))))
            continue;
        buffer_printf(&text, "%s\t%" PRIu64 "\n", row->word,
                      strcmp(rule, "sum") == 0   ? row->count
                      : strcmp(rule, "min") == 0 ? least
                      : strcmp(rule, "max") == 0 ? most
                                                 : first);
    }
    return buffer_text(&text);
}

Test(compare, set_operations_match_the_oracle)
{
    /* Files, their length and k. The long ones take several tasks. */
    static const size_t cases[][3] = {{2, 24000, 21}, {3, 10000, 64}, {2, 3000, 33}, {5, 2000, 4},
                                      {2, 3000, 6},   {12, 900, 31},  {3, 900, 200}};
    static const char *const calls[][2] = {
        {"union", "sum"}, {"intersect", "min"}, {"subtract", ""}};
    static const char *const rules[] = {"sum", "min", "max", "first"};
    for (uint64_t seed = 0; seed < COUNT_OF(cases); seed++) {
        const Family family = make_family(seed, cases[seed][0], cases[seed][1], cases[seed][2]);
        for (uint64_t i = 0; i < COUNT_OF(calls); i++)
            expect_output(naive_set(family, calls[i][0], calls[i][1]), "%s set %s %s",
                          setting_command(seed + 2 * i + 1), calls[i][0], family.paths);
        for (uint64_t i = 0; i < 2; i++)
            expect_output(naive_set(family, calls[i][0], rules[(seed + i + 1) % 4]),
                          "%s set %s --combine %s %s -o out.kmd && kmerd count out.kmd",
                          setting_command(seed + 3 * i + 2), calls[i][0], rules[(seed + i + 1) % 4],
                          family.paths);
    }
}

static const char *naive_comparison(Family family)
{
    uint64_t *shared = test_alloc(family.count * family.count, sizeof *shared);
    size_t *holders = test_alloc(family.count, sizeof *holders);
    for (size_t row = 0; row < family.all.count; row++) {
        size_t found = 0;
        for (size_t b = 0; b < family.count; b++) {
            if (!count_of(family.each[b], family.all.rows[row].word))
                continue;
            for (size_t i = 0; i < found; i++)
                shared[holders[i] * family.count + b]++;
            holders[found++] = b;
        }
    }
    Buffer text = {0};
    buffer_printf(&text,
                  "a\tb\tonly_a\tonly_b\tshared\tunion\tjaccard\tcontainment_a\tcontainment_b\n");
    for (size_t a = 0; a < family.count; a++) {
        for (size_t b = a + 1; b < family.count; b++) {
            const size_t both = shared[a * family.count + b];
            const size_t in_a = family.each[a].count, in_b = family.each[b].count;
            buffer_printf(&text, "f%zu\tf%zu\t%zu\t%zu\t%zu\t%zu\t%.6g\t%.6g\t%.6g\n", a, b,
                          in_a - both, in_b - both, both, in_a + in_b - both,
                          (double)both / (double)(in_a + in_b - both), (double)both / (double)in_a,
                          (double)both / (double)in_b);
        }
    }
    return buffer_text(&text);
}

Test(compare, pairs_match_the_oracle)
{
    /* Forty files have words that go by pairs of holders as well as words that go by bits. */
    static const size_t cases[][3] = {{2, 5000, 12}, {4, 20000, 21}, {40, 1500, 15}, {5, 900, 90}};
    for (uint64_t seed = 0; seed < COUNT_OF(cases); seed++) {
        const Family family = make_family(seed, cases[seed][0], cases[seed][1], cases[seed][2]);
        const char *expected = naive_comparison(family);
        for (uint32_t setting = 0; setting < setting_count(); setting++)
            expect_output(expected, "%s compare %s", setting_command(setting), family.paths);
    }
}

Test(compare, each_file_is_read_once_so_pipes_work)
{
    write_file("a.fa", ">a\nAAAC\n");
    expect_output("1\t1\t1\t3\t0.333333\t0.5\t0.5\n2\t0\t0\t2\t0\t0\t0\n2\t0\t0\t2\t0\t0\t0\n",
                  "kmerd compare -k 3 <(cat a.fa) <(printf '>b\\nAACC') <(printf '>c\\nA') | "
                  "tail -n +2 | cut -f 3-");
}

Test(compare, a_file_equals_its_reverse_complement)
{
    write_file("a.fa", ">a\nGGCNAAT\n");
    write_file("b.fa", ">b\nATTNGCC\n");
    expect_output("", "kmerd set subtract -k 3 a.fa b.fa");
    expect_failure(0, "every word of the first file", "kmerd set subtract -k 3 b.fa a.fa");
    expect_failure(2, "not one of union", "kmerd set minus -k 3 a.fa b.fa");
}

Test(compare, three_hundred_inputs_need_few_descriptors)
{
    write_file("a.fa", ">a\nAAAAC\n");
    const Buffer table = (output_of("kmerd count -k 4 a.fa -o a.kmd"), read_file("a.kmd"));
    for (int i = 0; i < 300; i++) {
        write_bytes(format("%d.table", i), table.data, table.size);
        write_file(format("%d.seq", i), ">a\nAAAAC\n");
    }
    expect_output("AAAA\t600\nAAAC\t600\n", "ulimit -n 64; kmerd -t 8 count *.table *.seq");
    expect_output("AAAA\t1\nAAAC\t1\n", "ulimit -n 64; kmerd -t 2 set intersect *.table *.seq");
    expect_output("44850\n", "ulimit -n 64; kmerd compare *.table | grep -c '\t0\t0\t2\t2\t1'");
}

Test(compare, sequence_meets_and_tables_stream_within_the_memory_cap)
{
    (void)output_of("for s in 1 2; do kmerd simulate motif -l 8 -d 0 --length 40000 --seed $s "
                    "-o $s.fa; done; kmerd set union -k 63 1.fa 2.fa -o whole.kmd");
    expect_within_memory(16, "kmerd -t 8 set union -k 63 1.fa 2.fa -o capped.kmd");
    expect_output("", "cmp whole.kmd capped.kmd");
    /* The table is larger than the cap. */
    expect_within_memory(12, "kmerd -t 2 set intersect whole.kmd capped.kmd -o both.kmd");
    expect_within_memory(12, "kmerd -t 2 histo whole.kmd");
    expect_within_memory(12, "kmerd -t 2 count whole.kmd -o /dev/null");
}
