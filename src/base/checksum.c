#include "base/checksum.h"

#include "base/file.h"
#include "base/memory.h"

#include <zlib.h>
#ifdef HAVE_LIBDEFLATE
#include <libdeflate.h>
#endif

#define TASK_BYTES (4 * MIB)
#define READ_BYTES (64 * KIB)

uint32_t checksum_update(uint32_t checksum, const void *data, size_t size)
{
    if (size == 0) /* both libraries restart on a null pointer */
        return checksum;
#ifdef HAVE_LIBDEFLATE
    return libdeflate_crc32(checksum, data, size);
#else
    return (uint32_t)crc32_z(checksum, data, size);
#endif
}

typedef struct {
    Job *job;
    int descriptor;
    const char *name;
    uint64_t size;
    uint32_t *pieces;
} Summing;

static void sum_piece(void *context, uint64_t task, int thread)
{
    (void)thread;
    const Summing *summing = context;
    const uint64_t end = min_u64(summing->size, (task + 1) * TASK_BYTES);
    char buffer[READ_BYTES];
    for (uint64_t at = task * TASK_BYTES; at < end; at += sizeof buffer) {
        const size_t size = min_u64(sizeof buffer, end - at);
        if (!read_fully_at(summing->job, summing->descriptor, summing->name, at, buffer, size))
            return;
        summing->pieces[task] = checksum_update(summing->pieces[task], buffer, size);
    }
}

bool checksum_of_file(Job *job, int descriptor, const char *name, uint64_t size, uint32_t *checksum)
{
    const uint64_t tasks = divide_up(size, TASK_BYTES);
    Summing summing = {job, descriptor, name, size, memory_alloc(job, tasks, sizeof(uint32_t))};
    const bool ok = summing.pieces && job_run_tasks(job, job->threads, tasks, sum_piece, &summing);
    *checksum = 0;
    for (uint64_t task = 0; ok && task < tasks; task++)
        *checksum = (uint32_t)crc32_combine(*checksum, summing.pieces[task],
                                            (z_off_t)min_u64(TASK_BYTES, size - task * TASK_BYTES));
    memory_free(job, summing.pieces);
    return ok;
}
