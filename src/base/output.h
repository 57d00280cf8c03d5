/* The result of a run. A regular file appears whole at output_commit or not at all; standard
 * output, devices and FIFOs are written as they are. */
#ifndef KMERD_BASE_OUTPUT_H
#define KMERD_BASE_OUTPUT_H

#include "base/bgzf.h"
#include "base/file.h"
#include "base/job.h"
#include "base/sink.h"

#include <limits.h>

typedef struct {
    Job *job;
    const char *name; /* for messages */
    int descriptor;
    bool staged; /* a new, seekable file that will take the place of `target` */
    bool on_terminal;
    bool reader_left; /* the other end of the pipe was closed, which is nobody's fault */
    char target[PATH_MAX];
    /* Empty while the file has no name. Whoever handles signals must unlink it. */
    char temporary[PATH_MAX + 32];
    BgzfWriter *compressor;
} Output;

/* NULL or "-" is standard output, and a name that ends in .gz gives BGZF. Either output_commit or
 * output_abandon must follow, even if this fails. */
bool output_open(Output *output, Job *job, const char *path);

Sink output_sink(Output *output);
bool output_commit(Output *output);
void output_abandon(Output *output);

#endif
