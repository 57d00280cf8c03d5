#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>

bool file_fail_write(Job *job, const char *name)
{
    const int cause = errno;
    const bool full = cause == ENOSPC || cause == EDQUOT;
    job_set_error(job, false, "%s: cannot write: %s%s", name, strerror(cause),
                  full ? "; free some space or write elsewhere" : "");
    errno = cause;
    return false;
}

bool file_fail_short(Job *job, const char *name)
{
    return job_fail(job, "%s: the file is cut short; copy it or make it again", name);
}

bool write_fully(Job *job, int descriptor, const char *name, const void *data, size_t size)
{
    for (const char *at = data; size > 0;) {
        const ssize_t written = write(descriptor, at, size);
        if (written >= 0) {
            at += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            (void)poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, -1); /* write tells the rest */
        } else if (errno != EINTR) {
            return file_fail_write(job, name);
        }
    }
    return true;
}

bool write_fully_at(Job *job, int descriptor, const char *name, uint64_t offset, const void *data,
                    size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t written =
            pwrite(descriptor, (const char *)data + done, size - done, (off_t)(offset + done));
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            return file_fail_write(job, name);
    }
    return true;
}

bool read_fully_at(Job *job, int descriptor, const char *name, uint64_t offset, void *to,
                   size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t got =
            pread(descriptor, (char *)to + done, size - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0)
            return file_fail_short(job, name);
        else if (errno != EINTR)
            return job_fail(job, "%s: cannot read: %s", name, strerror(errno));
    }
    return true;
}

int scratch_file_open(Job *job)
{
    int descriptor = open(job->tmp_dir, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor < 0) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/.kmerd-XXXXXX", job->tmp_dir);
        descriptor = mkostemp(path, O_CLOEXEC);
        if (descriptor >= 0 && unlink(path) != 0) {
            (void)close(descriptor);
            descriptor = -1;
        }
    }
    if (descriptor < 0)
        job_set_error(job, false, "%s: cannot make a temporary file: %s; choose another --tmp-dir",
                      job->tmp_dir, strerror(errno));
    return descriptor;
}

void mapping_release(const void *start, uint64_t size)
{
    const uint64_t lead = (uintptr_t)start % (uint64_t)getpagesize();
    (void)madvise((char *)start - lead, lead + size, MADV_DONTNEED); /* a hint */
}

bool path_has_suffix(const char *path, const char *suffix)
{
    const size_t length = path ? strlen(path) : 0, suffix_length = strlen(suffix);
    return length > suffix_length && strcasecmp(path + length - suffix_length, suffix) == 0;
}
