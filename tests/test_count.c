#include "table_oracle.h"

SUITE(count);

static const size_t lengths[] = {1, 2, 5, 9, 10, 13, 21, 28, 29, 31, 32, 33, 36, 64, 65, 127, 256};

Test(count, text_and_tables_match_the_oracle)
{
    for (uint64_t seed = 0; seed < COUNT_OF(lengths); seed++) {
        const size_t k = lengths[seed];
        const Sample sample = sample_random(seed, 4, 600 + 2 * k, k);
        const WordCounts counts = naive_counts(sample, k, strand_of(seed));
        const char *kmerd = setting_command(seed);
        const char *options = format("-k %zu --strand %s", k, strand_of(seed));
        sample_write(sample_slice(sample, 0, 2), "a.fa");
        sample_write(sample_slice(sample, 2, sample.count), "b.fa");
        expect_output(counts_text(counts), "%s count %s a.fa b.fa", kmerd, options);
        expect_output(counts_text(counts), "%s count %s a.fa -o a.kmd && %s count b.fa a.kmd",
                      kmerd, options, kmerd);
        expect_output(counts_within(counts, 2, 3),
                      "%s count --min-count 2 --max-count 3 a.kmd b.fa", kmerd);
    }
}

Test(count, a_table_has_the_same_bytes_on_any_threads_tier_memory_and_shards)
{
    static const size_t wide[] = {11, 31, 70};
    for (uint64_t seed = 0; seed < COUNT_OF(wide); seed++) {
        const Sample sample = sample_random(seed, 3, 35000, wide[seed]);
        const char *count = format("count -k %zu --strand %s a.fa", wide[seed], strand_of(seed));
        sample_write(sample, "a.fa");
        expect_output(counts_text(naive_counts(sample, wide[seed], strand_of(seed))),
                      "kmerd %s -o a.kmd && kmerd -t 8 count a.kmd | tee a.txt", count);
        for (uint32_t setting = 0; setting < setting_count(); setting++)
            expect_output("", "%s %s --memory %s --format kmd | cmp - a.kmd",
                          setting_command(setting), count, setting % 2 ? "1G" : "15M");
        expect_output("",
                      "for i in 1 2 3; do kmerd -t $i %s --shard $i/3 -o part$i || exit; done; "
                      "kmerd merge part? | cmp - a.txt && kmerd merge part? -o b.kmd && "
                      "cmp a.kmd b.kmd && kmerd merge part? -o b.kff && kmerd %s -o a.kff && "
                      "cmp a.kff b.kff",
                      count, count);
        expect_output("",
                      "kmerd count a.kmd a.fa --min-count 3 -o c.kmd && for i in 1 2 3; do "
                      "kmerd -t $i count a.kmd a.fa --min-count 3 --shard $i/3 -o part$i || exit; "
                      "done; kmerd merge part? -o b.kmd && cmp b.kmd c.kmd");
    }
}

Test(count, reads_that_do_not_fit_are_counted_in_batches)
{
    (void)output_of("kmerd simulate motif -l 8 -d 0 --records 1 --length 20000 -o genome.fa && "
                    "kmerd simulate reads --reads 200K --length 50 --error-rate 0.1 genome.fa "
                    "-o reads.fq && kmerd count -k 45 reads.fq -o whole.kmd");
    expect_within_memory(16, "kmerd -t 2 count -k 45 reads.fq -o spilled.kmd");
    expect_output("", "cmp whole.kmd spilled.kmd");
    expect_failure(1, "choose another --tmp-dir",
                   "kmerd -t 2 count -k 45 reads.fq --memory 16M --tmp-dir missing");
}

Test(count, more_tables_than_the_cap_can_join_are_added_up_in_steps)
{
    (void)output_of("kmerd simulate genome --length 20k -o genome.fa && kmerd count -k 45 "
                    "genome.fa -o genome.kmd");
    expect_within_memory(12, "kmerd -t 2 count $(yes genome.kmd | head -n 150) -o sum.txt");
    expect_output("",
                  "kmerd count genome.kmd | awk '{ print $1 \"\\t\" 150 * $2 }' | cmp - sum.txt");
}

static const char *naive_histogram(WordCounts counts, uint64_t last_bin)
{
    uint64_t *bins = test_alloc(last_bin + 1, sizeof *bins), last = 0;
    for (size_t i = 0; i < counts.count; i++) {
        bins[min_u64(counts.rows[i].count, last_bin)]++;
        last = max_u64(last, min_u64(counts.rows[i].count, last_bin));
    }
    Buffer text = {0};
    for (uint64_t bin = 1; bin <= last; bin++)
        buffer_printf(&text, "%" PRIu64 " %" PRIu64 "\n", bin, bins[bin]);
    return buffer_text(&text);
}

Test(count, histo_matches_the_oracle)
{
    static const uint64_t cases[][2] = {{1, 100000}, {1, 10000}, {2, 2048},
                                        {7, 3},      {21, 1},    {40, 9}};
    const Sample sample = sample_random(7, 3, 25000, 21);
    sample_write(sample, "a.fa");
    for (uint64_t i = 0; i < COUNT_OF(cases); i++) {
        const char *expected =
            naive_histogram(naive_counts(sample, cases[i][0], strand_of(i)), cases[i][1]);
        const char *options = format("-k %" PRIu64 " --strand %s", cases[i][0], strand_of(i));
        const char *histo = format("%s histo --last-bin %" PRIu64, setting_command(i), cases[i][1]);
        expect_output(expected, "%s %s a.fa", histo, options);
        expect_output(expected, "kmerd count %s a.fa -o a.kmd && %s a.kmd", options, histo);
    }
}

static const char *naive_matrix(Sample sample, size_t k, const char *strand, uint64_t min,
                                const char *corner, bool transposed)
{
    const WordCounts all = naive_counts(sample, k, strand);
    const char **words = test_alloc(all.count + 1, sizeof *words);
    WordCounts *each = test_alloc(sample.count, sizeof *each);
    size_t kept = 0;
    for (size_t i = 0; i < all.count; i++)
        if (all.rows[i].count >= min)
            words[kept++] = all.rows[i].word;
    for (size_t i = 0; i < sample.count; i++)
        each[i] = naive_counts(sample_slice(sample, i, i + 1), k, strand);
    const size_t rows = transposed ? sample.count : kept,
                 columns = transposed ? kept : sample.count;
    Buffer text = {0};
    buffer_printf(&text, "%s", transposed ? corner : "word");
    for (size_t column = 0; column < columns; column++)
        buffer_printf(&text, "\t%s", transposed ? words[column] : sample.names[column]);
    for (size_t row = 0; row < rows; row++) {
        buffer_printf(&text, "\n%s", transposed ? sample.names[row] : words[row]);
        for (size_t column = 0; column < columns; column++)
            buffer_printf(&text, "\t%" PRIu64,
                          transposed ? count_of(each[row], words[column])
                                     : count_of(each[column], words[row]));
    }
    buffer_printf(&text, "\n");
    return buffer_text(&text);
}

Test(count, matrices_match_the_oracle)
{
    /* k, records, their length and --min-count. Long records span tasks; the cap makes slabs. */
    static const size_t cases[][4] = {{3, 2, 75000, 1}, {7, 2, 75000, 1}, {12, 40, 400, 1},
                                      {33, 3, 900, 2},  {70, 2, 900, 1},  {9, 3, 50, 1000}};
    for (uint64_t seed = 0; seed < COUNT_OF(cases); seed++) {
        const size_t k = cases[seed][0], min = cases[seed][3];
        const Sample sample = sample_random(seed, cases[seed][1], cases[seed][2], k);
        const char *count = format("%s count --memory 17M -k %zu --strand %s --min-count %zu",
                                   setting_command(seed + 1), k, strand_of(seed + 1), min);
        Buffer files = {0};
        for (size_t i = 0; i < sample.count; i++) {
            sample_write(sample_slice(sample, i, i + 1), sample.names[i]);
            buffer_printf(&files, " %s", sample.names[i]);
        }
        const char *by_word = naive_matrix(sample, k, strand_of(seed + 1), min, "", false);
        const char *by_name = naive_matrix(sample, k, strand_of(seed + 1), min, "", true);
        expect_output(by_word, "%s --per-record %s", count, files.data);
        expect_output(by_word, "%s --per-file %s", count, files.data);
        expect_output(format("record%s", by_name), "%s --per-record --transpose %s", count,
                      files.data);
        expect_output(format("file%s", by_name), "%s --per-file --transpose %s", count, files.data);
    }
}

Test(count, layout_and_compression_change_nothing)
{
    const char *expected = "AAC\t1\nACG\t2\nGCA\t2\nCAA\t1\n";
    write_file("wrapped.fa", ">a\nAC\nGTT\nGC\nA");
    write_file("line.fa", ">a\nACGTTGCA\n");
    write_file("read.fq", "@a\nACGTTGCA\n+\nIIIIIIII\n");
    expected = output_of("printf '%s' | LC_ALL=C sort", expected);
    expect_output(expected, "kmerd count -k 3 wrapped.fa");
    expect_output(expected, "kmerd count -k 3 line.fa");
    expect_output(expected, "kmerd count -k 3 read.fq");
    expect_output(expected, "gzip <line.fa >zipped.fasta && kmerd count -k 3 zipped.fasta");
    expect_output(expected,
                  "kmerd count -k 3 line.fa -o a.kmd && mv a.kmd a.fa && kmerd count a.fa");
    expect_output(expected, "kmerd count - <a.fa");
    expect_output(expected, "kmerd count -k 3 --format kmd line.fa | kmerd count -");
    expect_output(expected, "kmerd count <(cat line.fa | kmerd count -k 3 --format kff -)");
}

Test(count, a_sequence_shorter_than_k_gives_an_empty_result_and_a_note)
{
    static const char *const commands[] = {"count -k 40 a.fa",
                                           "histo -k 40 a.fa",
                                           "set union -k 40 a.fa a.fa",
                                           "count -k 40 a.fa -o a.kmd",
                                           "count a.kmd",
                                           "count a.kmd -o a.kff",
                                           "histo a.kff"};
    write_file("a.fa", ">a\nGATC\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const Run result = run("kmerd %s", commands[i]);
        cr_assert(result.status == 0 && !*result.out && *result.err, "%s", commands[i]);
    }
    expect_failure(0, "--min-count", "kmerd count -k 2 --min-count 9 a.fa");
}

Test(count, counts_never_saturate)
{
    write_file("a.fa", format(">a\n%s\n", (char *)memset(test_alloc(70001, 1), 'A', 70000)));
    expect_output("AAAAA\t69996\n", "kmerd count -k 5 a.fa");
    expect_output("AAAAA\t69996\n", "kmerd count -k 5 a.fa -o a.kmd && kmerd count a.kmd");
    expect_output("AAAAA\t69996\n", "kmerd count a.kmd -o a.kff && kmerd count a.kff");
    expect_output("69996 1\n", "kmerd histo --last-bin 1000000 a.kmd | tail -n 1");
    const Run exponent = run("kmerd count --min-count 1e5 a.kmd");
    cr_assert(!*exponent.out && exponent.status != 1);
}

Test(count, padding_makes_no_words)
{
    Random random = random_stream(1, 0);
    write_file("a.fa", ">a\nAAAGGGAAGGAG\n");
    expect_output("AAA\t1\nAAG\t2\nAGG\t2\nGAA\t1\nGAG\t1\nGGA\t2\nGGG\t1\n",
                  "kmerd count -k 3 --strand forward a.fa");
    write_file("b.fa", format(">b\n%s\n", random_bases(&random, 50)));
    expect_output("19\n18\n0\n", "for k in 32 33 64; do kmerd count -k $k b.fa | wc -l; done");
}

Test(count, a_small_k_takes_little_memory)
{
    write_file("a.fa", ">a\nACGTTGCAACGGTACCA\n");
    for (int k = 1; k <= 12; k++) {
        const Run result = run("kmerd -t 8 count -k %d a.fa -o a.kmd", k);
        cr_assert(result.status == 0 && (!memory_is_measurable() || result.peak_memory < 32 * MIB));
    }
}

Test(count, gaps_are_dropped_and_no_record_is_lost)
{
    write_file("a.fa", ">a one\nGAT--TACA\n>b\nCCCCCCC");
    const Run result = run("kmerd count -k 7 --per-record a.fa");
    cr_assert_str_eq(result.out, "word\ta\tb\nCCCCCCC\t0\t1\nGATTACA\t1\t0\n");
    cr_assert(strstr(result.err, "warning"));
}

Test(count, mistakes_are_named_and_leave_no_file)
{
    write_file("a.fa", ">a\nACGTTGCAACGGTACCA\n");
    (void)output_of("kmerd count -k 5 a.fa -o five.kmd && kmerd count -k 6 a.fa -o six.kmd && "
                    "kmerd count -k 5 --strand both a.fa -o both.kff");
    expect_failure(1, "five.kmd has k=5 and strand canonical, but six.kmd has k=6",
                   "kmerd count five.kmd six.kmd -o out.kmd");
    expect_failure(1, "but both.kff has k=5 and strand both", "kmerd compare five.kmd both.kff");
    expect_failure(1, "five.kmd: the table has k=5, not 7", "kmerd histo -k 7 five.kmd");
    expect_failure(1, "strand canonical, not forward", "kmerd count --strand forward five.kmd");
    expect_failure(1, "missing.kmd: no such file", "kmerd count missing.kmd");
    expect_failure(2, "-k is needed", "kmerd count a.fa");
    expect_failure(2, "above --max-count", "kmerd count five.kmd --min-count 3 --max-count 2");
    expect_failure(2, "cannot be compressed", "kmerd count five.kmd -o out.kmd.gz");
    expect_failure(2, "a matrix is text", "kmerd count five.kmd --per-file -o out.kmd");
    expect_failure(2, "a table has no records", "kmerd count five.kmd --per-record");
    expect_failure(1, "needs at least", "kmerd count -k 5 a.fa --memory 1M -o out.kmd");
    expect_failure(1, "cannot write", "kmerd count -k 5 a.fa --format kmd -o /dev/full");
    expect_failure(1, "folder does not exist", "kmerd count -k 5 a.fa -o missing/out.kmd");
    expect_output("a.fa\nboth.kff\nfive.kmd\nsix.kmd\n", "ls -A | grep -e '[.]k' -e '[.]fa'");
}
