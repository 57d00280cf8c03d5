/* Whole reads and writes of open files, and scratch files. Each `name` is for the error. */
#ifndef KMERD_BASE_FILE_H
#define KMERD_BASE_FILE_H

#include "base/job.h"

bool write_fully(Job *job, int descriptor, const char *name, const void *data, size_t size);

/* Both are safe on any thread. */
bool write_fully_at(Job *job, int descriptor, const char *name, uint64_t offset, const void *data,
                    size_t size);
bool read_fully_at(Job *job, int descriptor, const char *name, uint64_t offset, void *to,
                   size_t size);

/* These set the job's error and are false. The first tells of errno, and keeps it. */
bool file_fail_write(Job *job, const char *name);
bool file_fail_short(Job *job, const char *name);

/* A nameless file in the job's --tmp-dir, gone when it is closed; -1 on failure. */
int scratch_file_open(Job *job);

/* Takes these bytes of a read-only file mapping out of the resident set; they stay readable. */
void mapping_release(const void *start, uint64_t size);

bool path_has_suffix(const char *path, const char *suffix);

#endif
