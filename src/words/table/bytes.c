#include "words/table/bytes.h"

#include "base/file.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* With the allocator's header, a chunk is one huge page. */
#define CHUNK_BYTES (2 * MIB - CACHE_LINE)
/* Under a tighter cap, all memory is better spent on counting. */
#define ROOMY (192 * MIB)
/* A page fault maps the pages this near as well. */
#define FAULT_AROUND (64 * KIB)

Store store_make(Job *job, uint64_t most_memory)
{
    const uint64_t available = min_u64(memory_available(job), 1024 * GIB);
    const uint64_t budget = available < ROOMY ? 0 : min_u64(available / 4, most_memory);
    return (Store){.job = job, .chunk_count = budget / CHUNK_BYTES, .descriptor = -1};
}

uint64_t store_reserve(const Store *store)
{
    const uint64_t used = min_u64(divide_up(store->size, CHUNK_BYTES), store->chunk_count);
    return (store->chunk_count - used) * memory_cost(CHUNK_BYTES);
}

static bool store_write(void *state, const void *data, size_t size)
{
    Store *store = state;
    Job *job = store->job;
    const uint8_t *from = data;
    if (!store->chunks)
        store->chunks = memory_alloc(job, store->chunk_count + 1, sizeof *store->chunks);
    if (!store->chunks)
        return false;
    while (size > 0 && store->size / CHUNK_BYTES < store->chunk_count) {
        uint8_t **chunk = &store->chunks[store->size / CHUNK_BYTES];
        if (!*chunk)
            *chunk = memory_alloc(job, CHUNK_BYTES, 1);
        if (!*chunk)
            return false;
        const size_t within = store->size % CHUNK_BYTES, part = min_u64(size, CHUNK_BYTES - within);
        memcpy(*chunk + within, from, part);
        from += part;
        size -= part;
        store->size += part;
    }
    if (size == 0)
        return true;
    if (store->descriptor < 0)
        store->descriptor = scratch_file_open(job);
    store->size += size;
    return store->descriptor >= 0 && write_fully(job, store->descriptor, job->tmp_dir, from, size);
}

Sink store_sink(Store *store)
{
    return (Sink){store_write, store};
}

void store_free(Store *store)
{
    for (uint64_t i = 0; store->chunks && store->chunks[i]; i++)
        memory_free(store->job, store->chunks[i]);
    memory_free(store->job, store->chunks);
    if (store->descriptor >= 0)
        (void)close(store->descriptor); /* its content is no longer wanted */
    *store = (Store){.job = store->job, .chunk_count = store->chunk_count, .descriptor = -1};
}

Bytes bytes_in_memory(const char *name, const void *data, uint64_t size)
{
    return (Bytes){.name = name, .size = size, .memory = data, .descriptor = -1};
}

Bytes bytes_in_store(const Store *store, uint64_t offset)
{
    return (Bytes){.name = "a temporary table",
                   .size = store->size - offset,
                   .store = store,
                   .store_offset = offset,
                   .descriptor = -1};
}

static bool store_read(Job *job, const Store *store, uint64_t offset, uint8_t *to, size_t size)
{
    while (size > 0 && offset / CHUNK_BYTES < store->chunk_count) {
        const size_t within = offset % CHUNK_BYTES, part = min_u64(size, CHUNK_BYTES - within);
        memcpy(to, store->chunks[offset / CHUNK_BYTES] + within, part);
        to += part;
        offset += part;
        size -= part;
    }
    return size == 0 || read_fully_at(job, store->descriptor, job->tmp_dir,
                                      offset - store->chunk_count * CHUNK_BYTES, to, size);
}

static void drop_pages(const Bytes *bytes, uint64_t offset, size_t size)
{
    const uint64_t start = offset - min_u64(offset, FAULT_AROUND);
    mapping_release(bytes->memory + start,
                    min_u64(bytes->size, offset + size + FAULT_AROUND) - start);
}

bool bytes_read(Job *job, const Bytes *bytes, uint64_t offset, void *to, size_t size)
{
    if (offset > bytes->size || size > bytes->size - offset)
        return file_fail_short(job, bytes->name);
    if (bytes->memory) {
        memcpy(to, bytes->memory + offset, size);
        if (bytes->is_mapped)
            drop_pages(bytes, offset, size);
        return true;
    }
    if (bytes->store)
        return store_read(job, bytes->store, bytes->store_offset + offset, to, size);
    if (bytes->descriptor >= 0)
        return read_fully_at(job, bytes->descriptor, bytes->name, offset, to, size);
    bool ok = false;
    /* Descriptors are scarce if it has come to this, so the threads share one. */
#pragma omp critical(kmerd_reopen)
    {
        const int descriptor = open(bytes->name, O_RDONLY | O_CLOEXEC);
        ok = descriptor >= 0 ? read_fully_at(job, descriptor, bytes->name, offset, to, size)
                             : job_fail(job, "%s: cannot open: %s", bytes->name, strerror(errno));
        if (descriptor >= 0)
            (void)close(descriptor); /* only read */
    }
    return ok;
}
