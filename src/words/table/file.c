#include "words/table/file.h"

#include "base/file.h"
#include "words/table/kff.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define TELLING_BYTES 4
#define SPARE_DESCRIPTORS 32U
#define COPY_BYTES (64 * KIB)

/* tee(2) copies what waits in a pipe and leaves it there. */
static bool peek(int descriptor, bool is_pipe, char *start)
{
    if (!is_pipe)
        return pread(descriptor, start, TELLING_BYTES, 0) == TELLING_BYTES;
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    const bool ok = tee(descriptor, ends[1], TELLING_BYTES, 0) == TELLING_BYTES &&
                    read(ends[0], start, TELLING_BYTES) == TELLING_BYTES;
    (void)close(ends[0]); /* nothing is left in it */
    (void)close(ends[1]);
    return ok;
}

static InputKind kind_of(const char *start)
{
    if (memcmp(start, TABLE_MAGIC, TELLING_BYTES) == 0)
        return INPUT_TABLE;
    /* A version is no letter, which a protein that starts with KFF would have there. */
    const bool has_version = (uint8_t)start[KFF_MARK_BYTES] < '\t';
    return memcmp(start, KFF_MARK, KFF_MARK_BYTES) == 0 && has_version ? INPUT_KFF : INPUT_SEQUENCE;
}

/* Tables are read out of order, which a pipe does not allow. */
static bool copy_to_scratch(Job *job, Bytes *file)
{
    Bytes source = *file;
    *file = (Bytes){.name = source.name, .descriptor = scratch_file_open(job)};
    char buffer[COPY_BYTES];
    for (ssize_t got = 1; got != 0 && job_ok(job);) {
        got = read(source.descriptor, buffer, sizeof buffer);
        if (got > 0 && write_fully(job, file->descriptor, job->tmp_dir, buffer, (size_t)got))
            file->size += (uint64_t)got;
        else if (got < 0 && errno != EINTR)
            job_set_error(job, false, "%s: cannot read: %s", file->name, strerror(errno));
    }
    table_file_close(&source);
    return job_ok(job);
}

static bool descriptors_are_scarce(int descriptor)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) != 0 ||
           (rlim_t)descriptor + SPARE_DESCRIPTORS >= limit.rlim_cur;
}

bool table_file_open(Job *job, const char *path, InputKind *kind, Bytes *file)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    struct stat status;
    *kind = INPUT_SEQUENCE;
    if ((is_stdin ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0)
        return true;
    /* Closing a named pipe again would end its writer, so only inherited ones are looked into. */
    const bool is_inherited = is_stdin || strncmp(path, "/dev/fd/", 8) == 0;
    const bool is_pipe = S_ISFIFO(status.st_mode) && is_inherited;
    if (!S_ISREG(status.st_mode) && !is_pipe)
        return true;
    *file = (Bytes){.name = is_stdin ? "standard input" : path,
                    .size = (uint64_t)status.st_size,
                    .descriptor = is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                           : open(path, O_RDONLY | O_CLOEXEC)};
    char start[TELLING_BYTES];
    if (file->descriptor >= 0 && peek(file->descriptor, is_pipe, start))
        *kind = kind_of(start);
    if (*kind != INPUT_SEQUENCE && is_pipe)
        return copy_to_scratch(job, file);
    if (*kind == INPUT_SEQUENCE || (!is_stdin && descriptors_are_scarce(file->descriptor)))
        table_file_close(file);
    return true;
}

void table_file_close(Bytes *file)
{
    if (file->descriptor >= 0)
        (void)close(file->descriptor); /* only read */
    file->descriptor = -1;
}
