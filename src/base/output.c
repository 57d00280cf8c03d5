#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_LINK_DEPTH 40
#define MAX_NAME_TRIES 1000

static size_t folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Follows symbolic links, dangling ones too, so that the link stays and its target is replaced.
 * It stops at the links that stand for open descriptors, whose files must be written in place. */
static bool resolve_target(Output *output, const char *path, bool *is_descriptor)
{
    char *target = output->target, link[PATH_MAX];
    size_t kept = 0;
    for (int depth = 0; depth < MAX_LINK_DEPTH; depth++) {
        if (kept + strlen(path) >= sizeof output->target) {
            errno = ENAMETOOLONG;
            return false;
        }
        memcpy(target + kept, path, strlen(path) + 1);
        *is_descriptor = strncmp(target, "/proc/", 6) == 0 || strncmp(target, "/dev/fd/", 8) == 0;
        const ssize_t length = *is_descriptor ? -1 : readlink(target, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        path = link;
        kept = link[0] == '/' ? 0 : folder_length(target);
    }
    errno = ELOOP;
    return false;
}

static void descriptor_path(const Output *output, char path[32])
{
    snprintf(path, 32, "/proc/self/fd/%d", output->descriptor);
}

/* Gives the open file a hidden name beside the target, or creates one if none is open. */
static bool name_temporary(Output *output)
{
    char own[32], name[sizeof output->temporary];
    descriptor_path(output, own);
    for (int attempt = 0; attempt < MAX_NAME_TRIES; attempt++) {
        snprintf(name, sizeof name, "%.*s.kmerd-%d-%d", (int)folder_length(output->target),
                 output->target, (int)getpid(), attempt);
        bool made = false;
        if (output->descriptor >= 0) {
            made = linkat(AT_FDCWD, own, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
        } else {
            output->descriptor = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
            made = output->descriptor >= 0;
        }
        if (made) {
            memcpy(output->temporary, name, sizeof name);
            return true;
        }
        if (errno != EEXIST)
            break;
    }
    return false;
}

/* A nameless file leaves nothing behind even on SIGKILL; NFS and some others have none. */
static bool open_staged(Output *output, const struct stat *replaced)
{
    char folder[PATH_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s.", (int)folder_length(output->target), output->target);
    if (replaced && access(output->target, W_OK) != 0)
        return false;
    if (access("/proc/self/fd", X_OK) == 0)
        output->descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (output->descriptor < 0 && !name_temporary(output))
        return false;
    output->staged = true;
    if (replaced)
        (void)fchmod(output->descriptor, replaced->st_mode & 0777); /* not every disk has modes */
    return true;
}

static bool open_path(Output *output, const char *path)
{
    bool is_descriptor = false;
    if (!resolve_target(output, path, &is_descriptor))
        return false;
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (!exists && (errno != ENOENT || !*path))
        return false;
    if (!is_descriptor && (!exists || S_ISREG(status.st_mode)))
        return open_staged(output, exists ? &status : NULL);
    output->descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    return output->descriptor >= 0;
}

static bool write_raw(void *state, const void *data, size_t size)
{
    Output *output = state;
    if (output->on_terminal)
        progress_hide(&output->job->progress);
    if (write_fully(output->job, output->descriptor, output->name, data, size))
        return true;
    output->reader_left = errno == EPIPE;
    return false;
}

bool output_open(Output *output, Job *job, const char *path)
{
    *output = (Output){.job = job, .name = path, .descriptor = -1};
    if (!path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        output->name = "standard output";
        output->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        output->on_terminal = isatty(STDOUT_FILENO);
        return output->descriptor >= 0 || file_fail_write(job, output->name);
    }
    if (!open_path(output, path))
        return job_fail(job, "%s: cannot write: %s", path,
                        errno == ENOENT ? "its folder does not exist; create it first"
                                        : strerror(errno));
    if (path_has_suffix(path, ".gz"))
        output->compressor = bgzf_create(job, (Sink){write_raw, output});
    return job_ok(job);
}

Sink output_sink(Output *output)
{
    return output->compressor ? bgzf_sink(output->compressor) : (Sink){write_raw, output};
}

static bool put_in_place(Output *output)
{
    if (output->staged && !output->temporary[0] && !name_temporary(output))
        return false;
    const int descriptor = output->descriptor;
    output->descriptor = -1;
    if (close(descriptor) != 0)
        return false;
    if (output->staged && rename(output->temporary, output->target) != 0)
        return false;
    output->temporary[0] = '\0';
    return true;
}

bool output_commit(Output *output)
{
    const bool ok = job_ok(output->job) &&
                    (!output->compressor || bgzf_finish(output->compressor)) &&
                    (put_in_place(output) || file_fail_write(output->job, output->name));
    output_abandon(output);
    return ok;
}

void output_abandon(Output *output)
{
    /* The run has already failed, so further errors here have nothing to add. */
    if (output->descriptor >= 0)
        (void)close(output->descriptor);
    if (output->temporary[0])
        (void)unlink(output->temporary);
    bgzf_destroy(output->compressor);
    output->descriptor = -1;
    output->temporary[0] = '\0';
    output->compressor = NULL;
}
