/* What a src/cli/cmd_NAME.c defines, as `const Command command_NAME`. */
#ifndef KMERD_CLI_COMMAND_H
#define KMERD_CLI_COMMAND_H

#include "cli/session.h"
#include "cli/values.h"

typedef enum { GROUP_COUNTING, GROUP_SEARCHING, GROUP_OTHER, GROUP_COUNT } CommandGroup;

struct Command {
    const char *name; /* one word, or two as in "simulate genome" */
    CommandGroup group;
    const char *summary;     /* one short line */
    const char *usage;       /* what follows the name */
    const char *description; /* lines of at most 80 columns */
    const char *examples;    /* one command a line; the tests run them */
    const Option *options;
    size_t settings_size;
    uint64_t min_operands, max_operands; /* ANY_NUMBER for no limit */
    bool shardable;
    /* For advice when memory is refused: about the least that it needs for each base, beyond the
     * sequence and one pass of the engine; and what a range of lengths adds. */
    uint32_t working_bits, range_bits;

    /* Writes the result to session->output. Returns false with the job's error set. */
    bool (*run)(Session *session, const void *settings);
};

#define ANY_NUMBER UINT64_MAX

/* Entries that many tables share. The choices of --strand are in the order of enum Strand. */
#define OPTION_COUNTING_STRAND(Settings)                                                           \
    {                                                                                              \
        .name = "strand", .value = "both|forward|canonical", .parse = parse_choice,                \
        .offset = offsetof(Settings, strand), .fallback = "canonical",                             \
        .help = "count each window on both strands, as written, or once under the smaller of "     \
                "the word and its reverse complement"                                              \
    }
#define OPTION_SEARCHING_STRAND(Settings)                                                          \
    {                                                                                              \
        .name = "strand", .value = "both|forward", .parse = parse_choice,                          \
        .offset = offsetof(Settings, strand), .fallback = "both",                                  \
        .help = "search both strands, or only the one written"                                     \
    }

#endif
