#include "support/sample.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

SUITE(common);

typedef struct {
    size_t low, high, quorum;
    size_t member_records; /* the members are runs of this many records */
    bool forward, all;
} Question;

static int compare_words(const void *a, const void *b)
{
    return strcmp(((const WordCount *)a)->word, ((const WordCount *)b)->word);
}

/* The common words of one length, with their supports; with both strands, both orientations. */
static WordCounts common_words(Sample sample, Question question, size_t k)
{
    Buffer all = {0};
    for (size_t first = 0; first < sample.count; first += question.member_records) {
        const WordCounts own =
            naive_counts(sample_slice(sample, first, first + question.member_records), k,
                         question.forward ? "forward" : "both");
        buffer_append(&all, own.rows, own.count * sizeof *own.rows);
    }
    WordCounts result = {(void *)buffer_text(&all), 0};
    const size_t total = all.size / sizeof *result.rows;
    qsort(result.rows, total, sizeof *result.rows, compare_words);
    for (size_t first = 0, end = 0; first < total; first = end) {
        while (end < total && compare_words(&result.rows[first], &result.rows[end]) == 0)
            end++;
        if (end - first >= question.quorum)
            result.rows[result.count++] = (WordCount){result.rows[first].word, end - first};
    }
    return result;
}

static bool is_inside(const char *word, WordCounts longer)
{
    for (size_t i = 0; longer.count > 0 && i < 8; i++) {
        const WordCount key = {
            i < 4 ? format("%c%s", "ACGT"[i], word) : format("%s%c", word, "ACGT"[i - 4]), 0};
        if (bsearch(&key, longer.rows, longer.count, sizeof key, compare_words))
            return true;
    }
    return false;
}

/* Longest first. */
static WordCounts listed_words(Sample sample, Question question)
{
    WordCounts *levels = test_alloc(question.high + 2, sizeof *levels);
    size_t top = question.low;
    for (; top <= question.high; top++)
        if ((levels[top] = common_words(sample, question, top)).count == 0)
            break;
    Buffer rows = {0};
    for (size_t k = top - 1; k >= question.low; k--)
        for (const WordCount *row = levels[k].rows; row < levels[k].rows + levels[k].count; row++)
            if ((question.all || !is_inside(row->word, levels[k + 1])) &&
                (question.forward || strcmp(row->word, reverse_complement(row->word, k)) <= 0))
                buffer_append(&rows, row, sizeof *row);
    return (WordCounts){(void *)rows.data, rows.size / sizeof(WordCount)};
}

static const char *naive_table(WordCounts words)
{
    Buffer text = {0};
    buffer_printf(&text, "word\tlength\tsupport\n");
    for (size_t i = 0; i < words.count; i++)
        buffer_printf(&text, "%s\t%zu\t%" PRIu64 "\n", words.rows[i].word,
                      strlen(words.rows[i].word), words.rows[i].count);
    return text.data;
}

static const char *naive_sites(Sample sample, WordCounts words, bool forward)
{
    Buffer text = {0};
    const char **others = test_alloc(words.count, sizeof *others);
    for (size_t i = 0; i < words.count; i++)
        others[i] = reverse_complement(words.rows[i].word, strlen(words.rows[i].word));
    for (size_t record = 0; record < sample.count; record++) {
        for (size_t at = 0; sample.bases[record][at]; at++) {
            for (size_t i = words.count; i-- > 0;) {
                const size_t k = strlen(others[i]);
                const bool is_plus = strncmp(sample.bases[record] + at, words.rows[i].word, k) == 0;
                if (is_plus || (!forward && strncmp(sample.bases[record] + at, others[i], k) == 0))
                    buffer_printf(&text, "%s\t%zu\t%zu\t%s\t%" PRIu64 "\t%c\n",
                                  sample.names[record], at, at + k, words.rows[i].word,
                                  words.rows[i].count, is_plus ? '+' : '-');
            }
        }
    }
    return buffer_text(&text);
}

/* Writes six records as three files, and checks every method that the question allows. */
static void expect_common(Sample sample, Question question, uint64_t seed)
{
    static const char *const methods[] = {"auto", "step", "jump-digits", "jump-uniform"};
    for (size_t file = 0; file < 3; file++)
        sample_write(sample_slice(sample, 2 * file, 2 * file + 2), format("%zu.fa", file));
    const bool is_open = question.high > 256;
    const char *command =
        format("%s common -k %zu-%s --quorum %zu --by %s --strand %s %s 0.fa 1.fa 2.fa",
               setting_command(seed), question.low, is_open ? "" : format("%zu", question.high),
               question.quorum, question.member_records == 1 ? "record" : "file",
               question.forward ? "forward" : "both", question.all ? "--all" : "");
    const WordCounts words = listed_words(sample, question);
    for (size_t i = 0; i < (is_open ? 1 : COUNT_OF(methods)); i++)
        expect_output(naive_table(words), "%s --algorithm %s # seed %" PRIu64, command, methods[i],
                      seed);
    expect_output(naive_sites(sample, words, question.forward), "%s --format sites # seed %" PRIu64,
                  command, seed);
}

static Question random_question(Random *random, size_t low, size_t span)
{
    const size_t member_records = 1 + random_below(random, 2), members = 6 / member_records;
    const bool is_open = random_below(random, 2);
    return (Question){low,
                      is_open ? 2000 : low + random_below(random, span),
                      random_below(random, 2) ? members : 2 + random_below(random, members - 1),
                      member_records,
                      random_below(random, 3) == 0,
                      !is_open && random_below(random, 3) == 0};
}

Test(common, every_method_matches_the_oracle)
{
    static const size_t lengths[] = {2, 5, 8, 12, 20, 28, 31, 33, 60};
    for (uint64_t seed = 0; seed < 45; seed++) {
        Random random = random_stream(seed, 1);
        const size_t low = lengths[seed % COUNT_OF(lengths)];
        expect_common(sample_random(seed, 6, 60 + 5 * low, low + 4),
                      random_question(&random, low, 8), seed);
    }
}

Test(common, tandem_repeats_match_the_oracle)
{
    static const char *const units[] = {"A", "AT", "AC", "ACGT", "AAG", "TTAGG"};
    for (uint64_t seed = 0; seed < 24; seed++) {
        Random random = random_stream(seed, 2);
        const Sample sample = sample_random(seed, 6, 1, 1);
        const char *unit = units[seed % COUNT_OF(units)], *flank = random_bases(&random, 9);
        for (size_t record = 0; record < sample.count; record++) {
            Buffer bases = {0};
            for (size_t array = 0; array < 2; array++) {
                for (size_t i = 0, length = 10 + random_below(&random, 60); i < length; i++)
                    buffer_append(&bases, unit + i % strlen(unit), 1);
                buffer_printf(&bases, "%s", flank + random_below(&random, 3) * 4);
            }
            sample.bases[record] =
                random_below(&random, 4) ? bases.data : reverse_complement(bases.data, bases.size);
        }
        expect_common(sample, random_question(&random, 4 + seed % 5, 40), seed);
    }
}

Test(common, large_members_give_the_same_bytes_by_every_route)
{
    output_of("kmerd simulate genome --length 300k --seed 1 | grep -v '>' | tr -d '\\n' >bases &&"
              "for i in 1 2 3; do echo \">r$i\"; cut -c \"$i\"0000-2\"$i\"0000 bases | sed "
              "\"s/ACGTA/ACG$i/g; s/[1-3]/GG/g\";"
              "done >all.fa && split -l 2 -d all.fa part");
    for (uint64_t i = 0; i < 3; i++) {
        const char *lengths = (const char *[]){"14", "40-42", "25-"}[i];
        const char *expected = output_of("kmerd common -k %s --algorithm step all.fa", lengths);
        cr_assert_gt(strlen(expected), 100000);
        expect_output(expected, "%s common -k %s --by file part0*", setting_command(i + 1),
                      lengths);
        expect_output(expected, "%s common -k %s all.fa", setting_command(i + 2), lengths);
        expect_output(expected, "kmerd common -k %s --algorithm jump-uniform --by file part0*",
                      lengths);
    }
}

Test(common, lists_that_do_not_fit_the_cap_go_through_tables)
{
    output_of("kmerd simulate genome --length 600k --seed 1 | grep -v '>' | tr -d '\\n' >bases &&"
              "for i in 1 2 3 4; do echo \">r$i\" >$i.fa; cut -c \"$i\"0000- bases >>$i.fa; done");
    static const char *const questions[] = {"-k 40 --by file",
                                            "-k 14-15 --all --by file --strand forward", "-k 31",
                                            "-k 31 --quorum 2"};
    for (size_t i = 0; i < COUNT_OF(questions); i++) {
        const char *command = format("%s common %s [1-4].fa", setting_command(i), questions[i]);
        expect_output("", "%s -o free.txt && %s -t 2 --memory 15M | cmp - free.txt", command,
                      command);
        expect_failure(1, "choose another --tmp-dir", "%s -t 2 --memory 15M --tmp-dir missing",
                       command);
    }
    /* A short result needs no disk, however long it might have been. */
    expect_output(output_of("kmerd common -k 6 --quorum 2 [1-4].fa"),
                  "kmerd -t 2 common -k 6 --quorum 2 --memory 24M --tmp-dir missing [1-4].fa");
}

/* A quadratic walk would take hours here. */
Test(common, identical_inputs_come_back_whole)
{
    Random random = random_stream(1, 0);
    const size_t length = 400000;
    char *bases = random_bases(&random, length);
    memset(bases, 'A', length * 3 / 4);
    bases[length - 1] = 'A';
    write_file("a.fa", format(">a\n%s\n", bases));
    expect_output(format("word\tlength\tsupport\n%s\t%zu\t3\n", bases, length),
                  "kmerd common -k 20- --by file a.fa a.fa a.fa");
}

Test(common, impossible_requests_are_explained)
{
    write_file("a.fa", ">a\nACGTTGCA\n>b\nCCCCCCCC\n");
    expect_failure(2, "--all needs an upper length", "kmerd common -k 4- --all a.fa");
    expect_failure(0, "there are only 2 records", "kmerd common -k 4 --quorum 3 a.fa");
    expect_failure(0, "no word is common", "kmerd common -k 4 a.fa");
    expect_failure(1, "missing.fa", "kmerd common -k 4 --by file a.fa missing.fa");
}
