#include "base/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE (2 * MIB)
#define LARGE_BLOCK (64 * KIB)
/* Stopping this far short of the cap lets the error name the cause. */
#define RESULT_HEADROOM (64 * KIB)
#define LARGEST_BLOCK ((uint64_t)1 << 60)

/* Mapped blocks leave the resident set as soon as they are freed. Sanitizers see only the heap. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define HEAP_ONLY
#endif
#endif
#if defined(HEAP_ONLY) || defined(__SANITIZE_ADDRESS__)
#define MAP_FROM UINT64_MAX
#else
#define MAP_FROM LARGE_BLOCK
#endif

typedef struct {
    _Alignas(CACHE_LINE) uint64_t bytes;
} Header;

SizeText size_text(uint64_t bytes)
{
    SizeText result;
    if (bytes <= 999 * KIB) {
        snprintf(result.text, sizeof result.text, "%" PRIu64 "K", divide_up(bytes, KIB));
    } else if (bytes < GIB) {
        snprintf(result.text, sizeof result.text, "%" PRIu64 "M", divide_up(bytes, MIB));
    } else {
        const uint64_t tenths = divide_up(divide_up(bytes, KIB) * 10, MIB);
        snprintf(result.text, sizeof result.text, "%" PRIu64 ".%" PRIu64 "G", tenths / 10,
                 tenths % 10);
    }
    return result;
}

uint64_t memory_cost(uint64_t bytes)
{
    /* A tail too short for a huge page falls back to small ones, so nothing more is resident. */
    const uint64_t unit = bytes < LARGE_BLOCK ? CACHE_LINE : (uint64_t)getpagesize();
    return round_up(bytes + sizeof(Header), unit);
}

uint64_t memory_available(const Job *job)
{
    return job->memory_cap - min_u64(job->memory_used, job->memory_cap);
}

RefusalText memory_refusal(const Job *job, uint64_t needed, const char *purpose)
{
    RefusalText result;
    if (job->memory_cap_given)
        snprintf(result.text, sizeof result.text,
                 "--memory %s is too small: this job needs at least %s%s",
                 size_text(job->memory_cap).text, size_text(needed).text, purpose);
    else
        snprintf(result.text, sizeof result.text,
                 "this job needs at least %s of memory%s and %s is free; "
                 "use a larger machine, or set --memory to try anyway",
                 size_text(needed).text, purpose, size_text(job->memory_cap).text);
    return result;
}

static bool fail_short(Job *job, uint64_t needed)
{
    if (job_ok(job)) {
        job->short_of_memory = true;
        job->memory_wanted = needed;
    }
    return job_fail(job, "%s", memory_refusal(job, needed, "").text);
}

bool memory_require_for_results(Job *job, uint64_t bytes, const char *results, const char *advice)
{
    if (bytes + RESULT_HEADROOM <= memory_available(job))
        return true;
    if (job_ok(job))
        job->short_of_memory = true;
    return job_fail(job, "the %s found do not fit in %s of memory; raise --memory, or %s", results,
                    size_text(job->memory_cap).text, advice);
}

bool memory_forgive(Job *job)
{
    if (!job->short_of_memory)
        return false;
    job->memory_wanted = 0;
    job->short_of_memory = job->failed = false;
    return true;
}

bool memory_require(Job *job, uint64_t bytes)
{
    const uint64_t needed = job->memory_used + min_u64(bytes, LARGEST_BLOCK);
    return needed <= job->memory_cap || fail_short(job, needed);
}

bool memory_charge(Job *job, uint64_t bytes)
{
    const uint64_t needed = bytes + atomic_fetch_add(&job->memory_used, bytes);
    if (needed <= job->memory_cap)
        return true;
    memory_refund(job, bytes);
    return fail_short(job, needed);
}

void memory_refund(Job *job, uint64_t bytes)
{
    atomic_fetch_sub(&job->memory_used, bytes);
}

static bool total_bytes(Job *job, uint64_t count, uint64_t size, uint64_t *bytes)
{
    if (__builtin_mul_overflow(count, size, bytes) || *bytes > LARGEST_BLOCK)
        return job_fail(job, "out of memory: this job needs more than any machine has");
    return true;
}

static void *fail_refused(Job *job, uint64_t charged)
{
    job_set_error(job, false,
                  "out of memory: the system refused %s more (%s); set a lower --memory",
                  size_text(charged).text, strerror(errno));
    memory_refund(job, charged);
    return NULL;
}

/* Starts a large mapping on a huge page boundary, which older kernels don't do unasked. */
static Header *map_block(uint64_t length)
{
    const uint64_t slack = length >= HUGE_PAGE ? HUGE_PAGE : 0;
    char *start =
        mmap(NULL, length + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    if (slack) {
        const uint64_t lead = -(uintptr_t)start & (HUGE_PAGE - 1);
        if (lead)
            (void)munmap(start, lead);
        start += lead;
        (void)munmap(start + length, slack - lead);  /* failing only wastes address space */
        (void)madvise(start, length, MADV_HUGEPAGE); /* a hint */
    }
    return (Header *)(void *)start;
}

static Header *heap_block(uint64_t length)
{
    void *start = NULL;
    errno = posix_memalign(&start, CACHE_LINE, length);
    return errno ? NULL : memset(start, 0, length);
}

void *memory_alloc(Job *job, uint64_t count, uint64_t size)
{
    uint64_t bytes = 0;
    if (!total_bytes(job, count, size, &bytes) || !memory_charge(job, memory_cost(bytes)))
        return NULL;
    Header *header =
        bytes >= MAP_FROM ? map_block(memory_cost(bytes)) : heap_block(sizeof(Header) + bytes);
    if (!header)
        return fail_refused(job, memory_cost(bytes));
    header->bytes = bytes;
    return header + 1;
}

void memory_free(Job *job, void *block)
{
    if (!block)
        return;
    Header *header = (Header *)block - 1;
    const uint64_t cost = memory_cost(header->bytes);
    if (header->bytes >= MAP_FROM)
        (void)munmap(header, cost); /* cannot fail on a whole mapping */
    else
        free(header);
    memory_refund(job, cost);
}

/* Moves page tables, so old and new are never resident together. */
static void *remap(Job *job, Header *header, uint64_t bytes)
{
    const uint64_t old_cost = memory_cost(header->bytes), cost = memory_cost(bytes);
    const uint64_t extra = cost - min_u64(cost, old_cost);
    if (!memory_charge(job, extra))
        return NULL;
    Header *moved = mremap(header, old_cost, cost, MREMAP_MAYMOVE);
    if (moved == MAP_FAILED)
        return fail_refused(job, extra);
    memory_refund(job, old_cost + extra - cost);
    if (cost >= HUGE_PAGE)
        (void)madvise(moved, cost, MADV_HUGEPAGE); /* a hint */
    if (bytes < moved->bytes) /* the rest of the last page must be zero if the block grows again */
        memset((char *)(moved + 1) + bytes, 0, cost - sizeof(Header) - bytes);
    moved->bytes = bytes;
    return moved + 1;
}

void *memory_resize(Job *job, void *block, uint64_t count, uint64_t size)
{
    uint64_t bytes = 0;
    if (!block)
        return memory_alloc(job, count, size);
    if (!total_bytes(job, count, size, &bytes))
        return NULL;
    Header *header = (Header *)block - 1;
    if (header->bytes >= MAP_FROM && bytes >= MAP_FROM)
        return remap(job, header, bytes);
    /* A sanitizer build copies what others remap, and must meet the same caps. */
    const uint64_t waived =
        min_u64(header->bytes, bytes) >= LARGE_BLOCK ? memory_cost(header->bytes) : 0;
    memory_refund(job, waived);
    void *moved = memory_alloc(job, bytes, 1);
    job->memory_used += waived;
    if (moved) {
        memcpy(moved, block, min_u64(bytes, header->bytes));
        memory_free(job, block);
    }
    return moved;
}

bool memory_grow(Job *job, void *array_address, uint64_t *capacity, uint64_t needed, uint64_t size)
{
    if (needed <= *capacity)
        return true;
    /* Near the cap, spare room must not be what breaks it. */
    const uint64_t spare = min_u64(*capacity / 2 + 16, memory_available(job) / 4 / size);
    const uint64_t count = max_u64(needed, *capacity + spare);
    void *array = NULL;
    memcpy(&array, array_address, sizeof array);
    array = memory_resize(job, array, count, size);
    if (!array)
        return false;
    memcpy(array_address, &array, sizeof array);
    *capacity = count;
    return true;
}
