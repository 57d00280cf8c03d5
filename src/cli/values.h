/* Strict parsers for the values of options. Each names the type of the field that it fills. */
#ifndef KMERD_CLI_VALUES_H
#define KMERD_CLI_VALUES_H

#include "cli/options.h"

#define OPEN_ENDED UINT32_MAX

typedef struct {
    uint32_t low, high;
} Range;

typedef struct {
    double low, high;
} RealRange;

typedef struct {
    uint64_t value; /* 0 when not given; in millionths of the whole for a percentage */
    bool is_share;
} Quorum;

OptionParser parse_flag;       /* bool */
OptionParser parse_string;     /* const char * */
OptionParser parse_input;      /* const char *: a file that is read, so -o may not replace it */
OptionParser parse_inputs;     /* StringList: the same, repeatable; the session frees it */
OptionParser parse_strings;    /* StringList: repeatable; the session frees it */
OptionParser parse_u32;        /* uint32_t */
OptionParser parse_u64;        /* uint64_t */
OptionParser parse_bytes;      /* uint64_t: 500M and 1.5G, in powers of 1024 */
OptionParser parse_bases;      /* uint64_t: 70M and 3.1G, in powers of 1000 */
OptionParser parse_real;       /* double, not negative */
OptionParser parse_percent;    /* double: 41 or 41% gives 0.41; `max` is in percent */
OptionParser parse_range;      /* Range: 21 or 7-20 */
OptionParser parse_open_range; /* Range: also 20-, whose `high` is OPEN_ENDED */
OptionParser parse_real_range; /* RealRange: 40-60.5 */
OptionParser parse_quorum;     /* Quorum: 18 or 90% */
OptionParser parse_shard;      /* Shard: 2/8 */

/* An enum or int: the place of the word among those of the option's `value`, "one|two|three". */
OptionParser parse_choice;

/* How many of `total` the quorum asks for: all if not given, and a percentage rounded up. */
uint64_t quorum_of(Quorum quorum, uint64_t total);

#endif
