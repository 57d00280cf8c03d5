/* The file that one shard writes: what was asked, of which inputs, and the command's own bytes.
 * Parts live only until they are merged, so only the release that wrote one reads it. A change to
 * how shards divide their work must therefore raise the version.
 *
 *     PartHeader
 *     the arguments, each ending in a zero byte, padded to 8 bytes
 *     an InputPrint for each input
 *     the payload
 *     PartTrailer
 */
#ifndef KMERD_CLI_PART_H
#define KMERD_CLI_PART_H

#include "cli/session.h"

typedef struct {
    char magic[8];
    char release[24];
    Shard shard;
    uint64_t argument_bytes, input_count;
} PartHeader;

typedef struct {
    uint64_t size, checksum;
} InputPrint;

typedef struct {
    uint64_t size, checksum; /* of all that comes before */
    char magic[8];
} PartTrailer;

/* Runs the session's command as job->shard and frames what it writes. */
bool part_write(Session *session);

typedef struct {
    const char *path;
    void *mapping;
    uint64_t mapped_bytes;
    const PartHeader *header;
    char *arguments;
    const InputPrint *inputs;
    Part payload;
} PartFile;

/* Checks that the file is a whole part of this release. part_close must follow in any case. */
bool part_open(Job *job, const char *path, PartFile *part);
void part_close(PartFile *part);

bool input_print(Job *job, const char *path, InputPrint *print);

#endif
