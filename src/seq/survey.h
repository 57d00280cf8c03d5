/* What can be told of input files without reading them through. */
#ifndef KMERD_SEQ_SURVEY_H
#define KMERD_SEQ_SURVEY_H

#include "seq/builder.h"

/* 0 for anything but a regular file. */
uint64_t survey_size(const char *path);

/* Whether the file is compressed in a way that only one thread can undo. */
bool survey_is_serial(const char *path);

/* The extent of a plain FASTA or FASTQ file, judged from samples; zeros for any other. */
Extent survey_extent(const char *path);

/* The same for any regular file of sequence, where compressed ones and .2bit go by their size.
 * `is_reads` tells of FASTQ. It decodes a little, outside any job's memory cap. */
Extent survey_guess(const char *path, bool *is_reads);

#endif
