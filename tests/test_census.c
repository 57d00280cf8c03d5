#include "support/sample.h"
#include "words/census.h"
#include "words/census_range.h"
#include "words/possible.h"

#include <inttypes.h>

SUITE(census);

static void fill_expected(Sample sample, CensusRequest request, CensusRow *expected)
{
    for (uint32_t k = request.low; k <= request.high; k++) {
        const WordCounts counts = naive_counts(sample, k, strand_name(request.strand));
        for (size_t i = 0; i < counts.count; i++)
            census_add(&expected[k - request.low],
                       (CensusRow){1, counts.rows[i].count == 1, counts.rows[i].count});
    }
}

static void expect_rows(Sample sample, CensusRequest request, uint64_t seed, uint64_t settings)
{
    CensusRow expected[MAX_K] = {{0}}, got[MAX_K];
    fill_expected(sample, request, expected);
    for (uint64_t setting = seed; setting < seed + settings; setting++) {
        Job job;
        Genome genome;
        setting_job(setting, &job);
        sample_load(sample, &job, &genome);
        cr_assert(census_take(&job, &genome, request, got), "%s", job.error);
        for (uint32_t i = 0; i <= request.high - request.low; i++)
            cr_assert(got[i].present == expected[i].present &&
                          (request.presence_only ||
                           (got[i].once == expected[i].once && got[i].total == expected[i].total)),
                      "seed %" PRIu64 ", %s, k=%u of %u-%u, %s", seed, setting_command(setting),
                      request.low + i, request.low, request.high, strand_name(request.strand));
        genome_free(&job, &genome);
    }
}

Test(census, ranges_and_single_lengths_match_the_oracle)
{
    static const uint32_t ranges[][2] = {{1, 12},  {7, 20},  {12, 12},   {16, 17},
                                         {26, 30}, {28, 35}, {32, 32},   {58, 66},
                                         {64, 64}, {8, 70},  {250, 256}, {256, 256}};
    for (uint64_t seed = 0; seed < 3 * COUNT_OF(ranges); seed++) {
        const CensusRequest request = {ranges[seed / 3][0], ranges[seed / 3][1], (Strand)(seed % 3),
                                       false};
        expect_rows(sample_random(seed, 4, 300 + 4 * request.low, request.high), request, seed,
                    setting_count());
    }
}

Test(census, inputs_large_enough_for_threads_match_the_oracle)
{
    for (uint64_t seed = 0; seed < 3; seed++)
        expect_rows(sample_random(seed, 3, 25000, 20), (CensusRequest){14, 16, (Strand)seed, false},
                    seed, setting_count());
}

/* The widest ranges have items left after all folds of the bit tables. */
Test(census, dense_ranges_match_the_oracle)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        const uint32_t low = (const uint32_t[]){2, 4, 9, 3}[seed], high = 11 + (uint32_t)seed % 2;
        const Strand strand = seed % 2 ? STRAND_BOTH : STRAND_FORWARD;
        const Sample sample = sample_random(seed, 3, 5000, high);
        Random random = random_stream(seed, 1);
        for (uint32_t gap = 0; gap < 300; gap++)
            sample.bases[0][random_below(&random, strlen(sample.bases[0]))] = 'N';
        CensusRow expected[MAX_K] = {{0}};
        fill_expected(sample, (CensusRequest){low, high, strand, false}, expected);
        for (uint64_t setting = 0; setting < setting_count(); setting++) {
            Job job;
            Genome genome;
            CensusRow got[MAX_K] = {{0}};
            setting_job(setting, &job);
            sample_load(sample, &job, &genome);
            cr_assert(census_range(&job, &genome, low, high, strand, got), "%s", job.error);
            cr_assert_arr_eq(got, expected, sizeof got, "seed %" PRIu64 ", %s", seed,
                             setting_command(setting));
            genome_free(&job, &genome);
        }
    }
}

Test(census, single_lengths_match_the_oracle_when_they_are_hashed)
{
    static const uint32_t lengths[] = {13, 31, 32, 50, 90, 127};
    for (uint64_t seed = 0; seed < COUNT_OF(lengths); seed++)
        expect_rows(sample_random(seed, 3, 25000, lengths[seed]),
                    (CensusRequest){lengths[seed], lengths[seed], (Strand)(seed % 3), false}, seed,
                    3);
}

Test(census, presence_bits_match_the_oracle)
{
    for (uint64_t seed = 0; seed < 6; seed++)
        expect_rows(sample_random(seed, 3, 4000, 9),
                    (CensusRequest){seed < 3 ? 1 : 9, seed < 3 ? 10 : 13, (Strand)(seed % 3), true},
                    seed, 2);
}

Test(census, possible_words_are_exact_beyond_a_machine_word)
{
    cr_assert_str_eq(possible_words(4, STRAND_CANONICAL, 0).text, "136");
    cr_assert_str_eq(possible_words(3, STRAND_CANONICAL, 32).text, "0");
    cr_assert_str_eq(possible_words(32, STRAND_FORWARD, 17).text, "18446744073709551599");
    cr_assert_str_eq(possible_words(64, STRAND_BOTH, UINT64_MAX).text,
                     "340282366920938463444927863358058659841");
    cr_assert_eq(strlen(possible_words(256, STRAND_BOTH, 0).text), 155);
}

Test(census, the_table_has_its_columns)
{
    write_file("a.fa", ">a\nAAAGGGAAGGAG\n");
    write_file("b\tc.fa", ">b\nACGT\n");
    expect_output("k\tpossible\tpresent\tabsent\tonce\trepeated\ttotal\n3\t64\t7\t57\t4\t3\t10\n",
                  "kmerd census -k 3 --strand forward a.fa");
    expect_output(
        "k\tpossible\tpresent\tabsent\tfile\n"
        "1\t2\t2\t0\ta.fa\n2\t10\t4\t6\ta.fa\n1\t2\t2\t0\tb\\tc.fa\n2\t10\t2\t8\tb\\tc.fa\n",
        "kmerd census -k 1-2 --presence-only --per-file a.fa b*.fa");
}

Test(census, a_sequence_shorter_than_k_is_an_empty_result_with_a_note)
{
    write_file("a.fa", ">a\nGATC\n");
    const Run result = run("kmerd census -k 40 a.fa | cut -f 3,7");
    cr_assert_eq(result.status, 0);
    cr_assert_str_eq(result.out, "present\ttotal\n0\t0\n");
    cr_assert(strstr(result.err, "no sequence has 40"));
}

Test(census, a_memory_cap_holds_and_changes_nothing)
{
    output_of("kmerd simulate genome --length 3M --seed 5 -o g.fa");
    static const char *const jobs[] = {"-k 11", "-k 12 --presence-only", "-k 31", "-k 9-14",
                                       "-k 70"};
    for (size_t i = 0; i < COUNT_OF(jobs); i++) {
        const char *expected = output_of("kmerd census %s g.fa", jobs[i]);
        const uint64_t cap = i % 2 ? 36 : 20;
        const Run capped =
            run("kmerd census %s -t %d --memory %" PRIu64 "M g.fa", jobs[i], i % 2 ? 64 : 2, cap);
        expect_same_text(expected, capped.out, format("%s: %s", capped.command, capped.err));
        if (memory_is_measurable())
            cr_assert_leq(capped.peak_memory, cap * MIB, "%s", capped.command);
    }
    expect_failure(1, "needs at least", "kmerd census -k 31 --memory 1M g.fa");
}

Test(census, tables_and_spilled_reads_give_the_rows_of_their_sequence)
{
    output_of("kmerd simulate genome --length 50k --seed 2 -o g.fa &&"
              "kmerd simulate reads --reads 900k --length 30 g.fa -o reads.fq &&"
              "kmerd count -k 12 --strand both -o g.kmd g.fa");
    expect_output(output_of("kmerd census -k 12 --strand both g.fa g.fa"),
                  "kmerd census g.kmd g.fa");
    expect_output(output_of("kmerd census g.kmd"),
                  "for i in 1 2; do kmerd census g.kmd --shard $i/2 >$i; done; kmerd merge 1 2");
    expect_failure(1, "a range of k needs the sequence", "kmerd census -k 11-12 g.kmd");
    expect_output(output_of("kmerd census -k 27-28 reads.fq"),
                  "kmerd census -k 27-28 -t 2 --memory 24M reads.fq");
    expect_failure(1, "a pipe does not allow",
                   "kmerd census -k 27-28 -t 2 --memory 24M <(cat reads.fq)");
}
