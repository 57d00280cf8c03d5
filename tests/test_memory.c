/* --memory as users meet it: what a refusal asks for is enough, and is kept to. */
#include "support/harness.h"

#include <inttypes.h>
#include <stdlib.h>

SUITE(memory);

static void expect_advice_holds(const char *command)
{
    const Run refused = run("%s --memory 1M", command);
    const char *amount = strstr(refused.err, "needs at least ");
    cr_assert(refused.status == 1 && amount, "%s: %s", command, refused.err);
    const uint64_t cap = strtoull(amount + strlen("needs at least "), NULL, 10);
    const Run result = run("exec %s --memory %" PRIu64 "M -o capped", command, cap);
    cr_assert_eq(result.status, 0, "%s: %s", result.command, result.err);
    cr_assert(!memory_is_measurable() || result.peak_memory <= cap * MIB, "%s", result.command);
    expect_output("", "%s -t 2 | cmp - capped", command);
}

Test(memory, the_amount_that_a_refusal_names_is_enough)
{
    output_of("kmerd simulate genome --length 1M -o g.fa && gzip -1 -k g.fa &&"
              "kmerd simulate motif -l 9 -d 1 --records 100 --length 2000 -o planted.fa");
    expect_advice_holds("kmerd -t 2 count -k 100 g.fa.gz");
    expect_advice_holds("kmerd -t 64 unique -k 20-24 --format mask g.fa");
    expect_advice_holds("kmerd -t 2 mappability -k 30 g.fa");
    expect_advice_holds("kmerd -t 2 motif -l 9 -d 1 planted.fa");
    expect_failure(1, "the words found do not fit in 20M",
                   "kmerd -t 2 contrast -k 21 --order seen --memory 20M g.fa planted.fa");
}
