#include "cli/part.h"

#include "base/checksum.h"
#include "base/text.h"
#include "cli/command.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "\x89KMPART"

/* Opens a regular file, without waiting for the writer of a FIFO. */
static int open_regular(Job *job, const char *path, uint64_t *size)
{
    struct stat status;
    const bool is_stdin = strcmp(path, "-") == 0;
    const int descriptor = is_stdin ? -1 : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (!is_stdin && (descriptor < 0 || fstat(descriptor, &status) != 0)) {
        job_set_error(job, false, "%s: %s", path,
                      errno == ENOENT ? "no such file" : strerror(errno));
    } else if (is_stdin || !S_ISREG(status.st_mode)) {
        job_set_error(job, false, "%s: shards and merge need regular files, not pipes or folders",
                      path);
    } else {
        *size = (uint64_t)status.st_size;
        return descriptor;
    }
    if (descriptor >= 0)
        (void)close(descriptor);
    return -1;
}

static bool close_input(Job *job, int descriptor, const char *path)
{
    return close(descriptor) == 0 || job_fail(job, "%s: %s", path, strerror(errno));
}

bool input_print(Job *job, const char *path, InputPrint *print)
{
    const int descriptor = open_regular(job, path, &print->size);
    if (descriptor < 0)
        return false;
    uint32_t checksum = 0;
    const bool ok = checksum_of_file(job, descriptor, path, print->size, &checksum);
    print->checksum = checksum;
    return close_input(job, descriptor, path) && ok;
}

typedef struct {
    Sink target; /* without a `write`, the bytes are only measured */
    PartTrailer trailer;
} Framing;

static bool write_framed(void *state, const void *data, size_t size)
{
    Framing *framing = state;
    framing->trailer.size += size;
    framing->trailer.checksum = checksum_update((uint32_t)framing->trailer.checksum, data, size);
    return !framing->target.write || sink_write(framing->target, data, size);
}

static void put_argument(Text *text, const char *argument)
{
    text_append(text, argument, strlen(argument) + 1);
}

/* All that decides the result, in a form that does not depend on how it was typed. */
static void put_arguments(Text *text, const Session *session)
{
    const OptionSet *own = &session->own_options;
    put_argument(text, "kmerd");
    put_argument(text, session->command->name);
    for (const Option *option = own->table; option->name; option++) {
        for (uint64_t i = 0; i < own->typed_count; i++) {
            if (own->typed[i].option != option)
                continue;
            text_printf(text, "--%s%s", option->name, option->value ? "=" : "");
            put_argument(text, option->value ? own->typed[i].text : "");
        }
    }
    if (session->global.skip_masked)
        put_argument(text, "--skip-masked");
    put_argument(text, "--");
    for (uint64_t i = 0; i < session->file_count; i++)
        put_argument(text, session->files[i]);
}

static bool count_input(Session *session, const char *path, void *count)
{
    (void)session, (void)path;
    ++*(uint64_t *)count;
    return true;
}

static bool put_input(Session *session, const char *path, void *text)
{
    InputPrint print = {0};
    const bool ok = input_print(session->job, path, &print);
    text_append(text, &print, sizeof print);
    return ok;
}

static bool write_preamble(Session *session, Sink sink)
{
    static const char padding[8] = {0};
    PartHeader header = {MAGIC, PACKAGE_VERSION, session->job->shard, 0, 0};
    Framing measuring = {0};
    Text text;
    if (text_open(&text, session->job, (Sink){write_framed, &measuring}))
        put_arguments(&text, session);
    if (!text_close(&text) || !session_each_input(session, count_input, &header.input_count) ||
        !text_open(&text, session->job, sink))
        return false;
    header.argument_bytes = measuring.trailer.size;
    text_append(&text, &header, sizeof header);
    put_arguments(&text, session);
    text_append(&text, padding, -header.argument_bytes % 8);
    (void)session_each_input(session, put_input, &text);
    return text_close(&text);
}

bool part_write(Session *session)
{
    Framing framing = {session->output, {.magic = MAGIC}};
    session->output = (Sink){write_framed, &framing};
    session->writes_part = true;
    progress_stage(&session->job->progress, "checksums", 0);
    const bool ok = write_preamble(session, session->output) && session_run(session);
    session->output = framing.target;
    return ok && sink_write(framing.target, &framing.trailer, sizeof framing.trailer);
}

static bool fail_damaged(Job *job, const PartFile *part, const char *how)
{
    return job_fail(job, "%s: this part is %s; run its shard again", part->path, how);
}

static bool locate_sections(Job *job, PartFile *part, uint64_t body_bytes)
{
    const PartHeader *header = part->header;
    const uint64_t room = body_bytes - sizeof *header;
    if (header->argument_bytes == 0 || header->argument_bytes > room ||
        header->input_count > room || header->shard.index >= header->shard.count)
        return fail_damaged(job, part, "damaged");
    const uint64_t inputs_at = round_up(header->argument_bytes, 8);
    const uint64_t payload_at = inputs_at + header->input_count * sizeof(InputPrint);
    part->arguments = (char *)part->mapping + sizeof *header;
    if (payload_at > room || part->arguments[header->argument_bytes - 1] != '\0')
        return fail_damaged(job, part, "damaged");
    part->inputs = (const void *)(part->arguments + inputs_at);
    part->payload = (Part){part->arguments + payload_at, room - payload_at};
    return true;
}

static bool check_part(Job *job, int descriptor, uint64_t size, PartFile *part)
{
    PartHeader header = {0};
    PartTrailer trailer = {0};
    const ssize_t got = pread(descriptor, &header, sizeof header, 0);
    if (got < 0)
        return job_fail(job, "%s: cannot read: %s", part->path, strerror(errno));
    if (memcmp(header.magic, MAGIC, min_u64((size_t)got, sizeof header.magic)) != 0)
        return job_fail(job, "%s: not a part; merge takes the outputs of --shard", part->path);
    const uint64_t body_bytes = size - sizeof trailer;
    if (size < sizeof header + sizeof trailer ||
        pread(descriptor, &trailer, sizeof trailer, (off_t)body_bytes) != sizeof trailer ||
        memcmp(trailer.magic, MAGIC, sizeof trailer.magic) != 0 || trailer.size != body_bytes)
        return fail_damaged(job, part, "cut short");
    uint32_t checksum = 0;
    if (!checksum_of_file(job, descriptor, part->path, body_bytes, &checksum))
        return false;
    if (checksum != trailer.checksum)
        return fail_damaged(job, part, "damaged");
    if (strncmp(header.release, PACKAGE_VERSION, sizeof header.release) != 0)
        return fail_damaged(job, part, "from another release of kmerd");
    void *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (mapping == MAP_FAILED)
        return job_fail(job, "%s: cannot map: %s", part->path, strerror(errno));
    part->header = part->mapping = mapping;
    part->mapped_bytes = size;
    return locate_sections(job, part, body_bytes);
}

bool part_open(Job *job, const char *path, PartFile *part)
{
    *part = (PartFile){.path = path};
    uint64_t size = 0;
    const int descriptor = open_regular(job, path, &size);
    if (descriptor < 0)
        return false;
    const bool ok = check_part(job, descriptor, size, part);
    return close_input(job, descriptor, path) && ok;
}

void part_close(PartFile *part)
{
    if (part->mapping)
        (void)munmap(part->mapping, part->mapped_bytes);
    part->mapping = NULL;
}
