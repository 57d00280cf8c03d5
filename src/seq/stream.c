#include "seq/stream.h"

#include "base/file.h"
#include "base/memory.h"
#include "seq/decompress.h"
#include "seq/shares.h"
#include "seq/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define SMALLEST_MAPPED (64 * KIB)
#define MAGIC_BYTES 64
#define MAX_CODECS 4
#define DAMAGE_REACH (64 * MIB)

/* A fault maps its neighbours too, up to one aligned huge page. */
#define MAP_GRAIN (2 * MIB)
/* Each drop interrupts every other core, so a few large ones beat one for each thread. */
#define MAX_DROP_TASKS 16
/* The kernel's default fault-around. */
#define TOUCH_STEP (64 * KIB)

static bool fill_from_file(Stream *stream, uint8_t *out, uint64_t want, uint64_t *made)
{
    while (*made < want) {
        const ssize_t got = read(stream->descriptor, out + *made, want - *made);
        if (got == 0)
            break;
        if (got > 0)
            *made += (uint64_t)got;
        else if (errno == EAGAIN) /* a pipe that its maker left non-blocking */
            (void)poll(&(struct pollfd){.fd = stream->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return job_fail(stream->job, "%s: cannot read: %s", stream->name, strerror(errno));
    }
    return true;
}

/* The file goes over a larger empty mapping, which supplies the padding and the alignment. A
 * file that cannot be mapped is read instead. */
static void map_file(Stream *stream, uint64_t size)
{
    const uint64_t page = (uint64_t)getpagesize();
    const uint64_t length = round_up(size + STREAM_PADDING, page);
    uint8_t *area = mmap(NULL, length + MAP_GRAIN, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED)
        return;
    const uint64_t lead = -(uintptr_t)area & (MAP_GRAIN - 1);
    if (mmap(area + lead, size, PROT_READ, MAP_PRIVATE | MAP_FIXED, stream->descriptor, 0) ==
        MAP_FAILED) {
        (void)munmap(area, length + MAP_GRAIN);
        return;
    }
    if (lead)
        (void)munmap(area, lead); /* failing only wastes address space */
    (void)munmap(area + lead + length, MAP_GRAIN - lead);
    (void)lseek(stream->descriptor, 0, SEEK_END); /* standard input is used up, as if read */
    stream->data = stream->map = area + lead;
    stream->size = stream->map_size = size;
    stream->ended = true;
}

static bool open_file(Stream *stream, const char *path)
{
    Job *job = stream->job;
    const bool is_stdin = strcmp(path, "-") == 0;
    stream->name = is_stdin ? "standard input" : path;
    stream->fill = fill_from_file;
    stream->descriptor =
        is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (stream->descriptor < 0 && errno == ENOENT)
        return job_fail(job, "%s: no such file; check the path", path);
    struct stat status;
    if (stream->descriptor < 0 || fstat(stream->descriptor, &status) != 0)
        return job_fail(job, "%s: cannot open: %s", stream->name, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return job_fail(job, "%s: is a directory; name the files in it, as in %s/*", stream->name,
                        path);
    if (S_ISREG(status.st_mode) && (uint64_t)status.st_size >= SMALLEST_MAPPED &&
        lseek(stream->descriptor, 0, SEEK_CUR) == 0)
        map_file(stream, (uint64_t)status.st_size);
    else if (S_ISFIFO(status.st_mode))
        (void)fcntl(stream->descriptor, F_SETPIPE_SZ, (int)MIB); /* fewer wake-ups, if allowed */
    return true;
}

bool stream_push(Stream **stream, uint64_t state_size)
{
    Stream *below = *stream;
    Stream *layer = memory_alloc(below->job, 1, sizeof *layer);
    if (!layer)
        return false;
    *layer = (Stream){.job = below->job, .name = below->name, .below = below, .descriptor = -1};
    *stream = layer;
    layer->state = memory_alloc(layer->job, 1, state_size);
    return layer->state != NULL;
}

static bool add_layers(Stream **stream)
{
    for (uint32_t codecs = 0; stream_need(*stream, MAGIC_BYTES); codecs++) {
        if (!is_compressed((*stream)->data, (*stream)->size))
            return unicode_push(stream);
        if (codecs == MAX_CODECS)
            return job_fail((*stream)->job, "%s: compressed more than %d times; unpack it first",
                            (*stream)->name, MAX_CODECS);
        if (!decompress_push(stream))
            return false;
    }
    return false;
}

Stream *stream_open(Job *job, const char *path)
{
    Stream *stream = memory_alloc(job, 1, sizeof *stream);
    if (!stream)
        return NULL;
    stream->job = job;
    if (open_file(stream, path) && add_layers(&stream))
        return stream;
    (void)stream_close(stream);
    return NULL;
}

static void check_size(const Stream *stream)
{
    struct stat status;
    if (fstat(stream->descriptor, &status) == 0 && (uint64_t)status.st_size != stream->map_size)
        job_set_error(stream->job, false,
                      "%s: the file changed while it was being read; run again when it is complete",
                      stream->name);
}

void stream_report_damage(Stream *stream)
{
    if (stream->map)
        check_size(stream);
    if (!stream->below || stream->ahead_ended)
        return;
    const uint64_t reach = stream->offset + DAMAGE_REACH;
    while (job_ok(stream->job) && !stream->ended && stream->offset < reach) {
        stream_skip(stream, stream->size);
        (void)stream_need(stream, STREAM_SLACK);
    }
}

static void unmap_file(Stream *stream)
{
    check_size(stream);
    (void)munmap((void *)stream->map, stream->map_size + STREAM_PADDING);
    memory_refund(stream->job, stream->map_charge);
}

bool stream_close(Stream *stream)
{
    Job *job = stream->job;
    while (stream) {
        Stream *below = stream->below;
        if (stream->release)
            stream->release(stream);
        if (stream->map)
            unmap_file(stream);
        if (stream->descriptor >= 0)
            (void)close(stream->descriptor); /* nothing was written */
        memory_free(job, stream->state);
        memory_free(job, stream->buffer.bytes);
        memory_free(job, stream->ahead.bytes);
        memory_free(job, stream);
        stream = below;
    }
    return job_ok(job);
}

static bool buffer_reserve(Job *job, StreamBuffer *buffer, uint64_t size)
{
    return memory_grow(job, &buffer->bytes, &buffer->capacity, size + STREAM_SLACK + STREAM_PADDING,
                       1);
}

/* What is about to be read of a mapped file will be resident. */
static bool charge_map(Stream *stream, uint64_t want)
{
    const uint64_t charge = min_u64(stream->map_size, want + 2 * MAP_GRAIN);
    if (charge <= stream->map_charge)
        return true;
    if (!memory_charge(stream->job, charge - stream->map_charge))
        return false;
    stream->map_charge = charge;
    return true;
}

bool stream_need(Stream *stream, uint64_t want)
{
    if (stream->map)
        return charge_map(stream, want);
    if (stream->size >= want || stream->ended)
        return true;
    if (stream->size)
        memmove(stream->buffer.bytes, stream->data, stream->size);
    if (!buffer_reserve(stream->job, &stream->buffer, want))
        return false;
    stream->data = stream->buffer.bytes;
    uint64_t made = 0;
    if (!stream->fill(stream, stream->buffer.bytes + stream->size, want - stream->size, &made))
        return false;
    stream->size += made;
    stream->ended = stream->size < want;
    return true;
}

static void touch_page(void *context, uint64_t task, int thread)
{
    (void)thread;
    const volatile uint8_t *bytes = ((const Stream *)context)->data;
    (void)bytes[task * TOUCH_STEP];
}

bool stream_touch_pages(Stream *stream, uint64_t count)
{
    return !stream->map || run_in_shares(stream->job, count / TOUCH_STEP, touch_page, stream);
}

void stream_drop_pages(const Stream *stream, uint64_t from, uint64_t to)
{
    from = from / MAP_GRAIN * MAP_GRAIN;
    to = min_u64(round_up(to, MAP_GRAIN), stream->map_size);
    if (stream->map && from < to)
        mapping_release(stream->map + from, to - from);
}

typedef struct {
    const Stream *stream;
    uint64_t grains, tasks;
} Drop;

static void drop_share(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Drop *drop = context;
    const uint64_t start = drop->stream->map_dropped;
    stream_drop_pages(drop->stream,
                      start + share_start(drop->grains, task, drop->tasks) * MAP_GRAIN,
                      start + share_start(drop->grains, task + 1, drop->tasks) * MAP_GRAIN);
}

void stream_skip(Stream *stream, uint64_t count)
{
    stream->data += count;
    stream->size -= count;
    stream->offset += count;
    const uint64_t grains = (stream->offset - stream->map_dropped) / MAP_GRAIN;
    if (!stream->map || !grains)
        return;
    Drop drop = {stream, grains, min_u64(grains, MAX_DROP_TASKS)};
    (void)run_in_shares(stream->job, drop.tasks, drop_share, &drop);
    stream->map_dropped += grains * MAP_GRAIN;
}

bool stream_read_ahead(Stream *stream, uint64_t want)
{
    stream->ahead_size = 0;
    if (!buffer_reserve(stream->job, &stream->ahead, STREAM_LOOKAHEAD + want) ||
        !stream->fill(stream, stream->ahead.bytes + STREAM_LOOKAHEAD, want, &stream->ahead_size))
        return false;
    stream->ahead_ended = stream->ahead_size < want;
    return true;
}

void stream_take_ahead(Stream *stream)
{
    const StreamBuffer next = stream->ahead;
    stream->data = memcpy(next.bytes + STREAM_LOOKAHEAD - stream->size, stream->data, stream->size);
    stream->size += stream->ahead_size;
    stream->ended = stream->ahead_ended;
    stream->ahead = stream->buffer;
    stream->ahead_size = 0;
    stream->buffer = next;
}

uint64_t stream_file_offset(const Stream *stream)
{
    double share = 1;
    for (; stream->below; stream = stream->below)
        share *= (double)stream->offset / (double)max_u64(stream->offset + stream->size, 1);
    return (uint64_t)(share * (double)stream->offset);
}

bool stream_starts_with(const Stream *stream, const char *magic, size_t length)
{
    return stream->size >= length && memcmp(stream->data, magic, length) == 0;
}
