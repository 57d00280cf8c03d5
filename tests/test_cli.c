#include "support/harness.h"

#include <string.h>

SUITE(cli);

#define ROW "k\tpossible\tpresent\tabsent\n2\t10\t3\t7\n"

Test(cli, options_and_files_mix_in_any_order)
{
    write_file("a.fa", ">a\nAACGT\n");
    write_file("-b.fa", ">a\nAACGT\n");
    write_file("list", "# inputs\r\n\r\n\"a.fa\"\r\n");
    expect_output(ROW, "kmerd -t 2 census a.fa --presence-only -k2");
    expect_output(ROW, "POSIXLY_CORRECT=1 kmerd census a.fa --length=2 --presence-only -qt1");
    expect_output(ROW, "kmerd census --presence-only -k 2 - <a.fa");
    expect_output(ROW, "kmerd census --presence-only -k 2 -- -b.fa");
    expect_output(ROW, "kmerd --files-from list census --presence-only -k 2");
}

Test(cli, wrong_usage_exits_with_2_and_names_the_cause)
{
    static const char *const cases[][2] = {
        {"", "Usage: kmerd"},
        {"cnesus", "did you mean 'census'?"},
        {"simulate", "'simulate genome'"},
        {"census a.fa", "-k is needed"},
        {"common a.fa", "-k K[-[K]] is required"},
        {"census -k 5", "no input given"},
        {"census a.fa -k", "-k needs a value"},
        {"census -k 5 --stand both a.fa", "did you mean '--strand'?"},
        {"census -k 5 --presence a.fa", "did you mean '--presence-only'?"},
        {"census -k 5 -Z a.fa", "unknown option '-Z'"},
        {"census -k 5 --per-file=yes a.fa", "takes no value"},
        {"census -k 5 --strand reverse a.fa", "not one of both|forward|canonical"},
        {"census -k 0 a.fa", "from 1 to 256"},
        {"census -k 257 a.fa", "from 1 to 256"},
        {"census -k 9-7 a.fa", "rising range"},
        {"census -k 7- a.fa", "rising range"},
        {"census -k 1e1 a.fa", "'1e1' is not"},
        {"census -k ' 5' a.fa", "' 5' is not"},
        {"census -k 18446744073709551621 a.fa", "is not a whole number"},
        {"census -k 5 -t -1 a.fa", "'-1' is not"},
        {"census -k 5 --memory lots a.fa", "such as 500M"},
        {"census -k 5 --shard 3/2 a.fa", "I/N"},
        {"census -k 5 -o a.fa a.fa", "would overwrite this input"},
    };
    write_file("a.fa", ">a\nAACGT\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_failure(2, cases[i][1], "kmerd %s", cases[i][0]);
    expect_failure(2, "portable|avx2|avx512", "KMERD_SIMD=sse kmerd census -k 5 a.fa");
}

Test(cli, help_and_version_go_to_standard_output)
{
    cr_assert(strstr(output_of("kmerd --help"), "\n  census "));
    const char *help = output_of("kmerd census --help");
    cr_assert(strstr(help, "(default: canonical)") && strstr(help, "Examples:"));
    expect_output(help, "kmerd help census");
    cr_assert(strstr(output_of("KMERD_SIMD=portable kmerd --version"), "SIMD: portable"));
}

Test(cli, progress_shows_on_a_terminal_or_on_request_and_never_when_quiet)
{
    write_file("a.fa", ">a\nAACGT\n");
    cr_assert_str_empty(run("kmerd census -k 2 a.fa").err);
    cr_assert_str_empty(run("kmerd census -k 2 --progress -q a.fa").err);
    const char *log = run("kmerd census -k 2 --progress a.fa").err;
    cr_assert(strstr(log, "kmerd: counting\n") && !strpbrk(log, "\r\033"));
    /* A slow pipe makes the run long enough to be worth a progress line. */
    const char *screen =
        output_of("TERM=xterm script -qec 'kmerd simulate genome --length 20M --seed 1 |"
                  "(sleep 0.5; cat >/dev/null)' /dev/null");
    cr_assert(strstr(screen, " left") && strstr(screen, "\r\033[K"), "%s", screen);
}

Test(cli, habits_from_other_tools_get_a_hint)
{
    write_file("a.fa", ">a\nAACGT\n");
    expect_failure(2, "unknown option '-K'; did you mean '-k'?", "kmerd mappability -K 3 a.fa");
    expect_failure(2, "did you mean '-k'?", "kmerd count --kmer=3 a.fa");
    expect_failure(1, "without a unit is in bytes", "kmerd census -k 3 --memory 8000 a.fa");
    expect_failure(0, "add --format fasta", "kmerd unique -k 4 a.fa -o unique.fa.gz");
    expect_failure(0, "add --format html", "kmerd motif -l 4 a.fa -o motifs.html");
    expect_failure(0, "warning: --tmp-dir missing", "kmerd census -k 3 --tmp-dir missing a.fa");
    cr_assert_str_empty(run("kmerd unique -k 4 a.fa -o unique.bed").err);
    cr_assert_str_empty(run("kmerd unique -k 4 a.fa --format mask -o unique.fa").err);
    expect_output(output_of("kmerd --version"), "kmerd version");
    expect_output(output_of("kmerd --help"), "kmerd simulate --help");
    expect_output(output_of("kmerd --help"), "kmerd help simulate");
}

Test(cli, timings_list_the_stages)
{
    write_file("a.fa", ">a\nAACGT\n");
    const char *table = run("kmerd census -k 2 --timings a.fa").err;
    cr_assert(strstr(table, "stage\twall\tcpu\tserial\tlongest_task\tin_order\n") &&
              strstr(table, "\ncounting\t") && strstr(table, "\ntotal\t"));
}
