/* Allocation against the job's memory cap. Large blocks get huge pages, because faulting in
 * fresh memory costs more than most of the work done in it. */
#ifndef KMERD_BASE_MEMORY_H
#define KMERD_BASE_MEMORY_H

#include "base/job.h"

/* Zeroed and aligned to a cache line. NULL, with the job's error set, on failure. Thread-safe. */
void *memory_alloc(Job *job, uint64_t count, uint64_t size) __attribute__((malloc));

/* As realloc, and new bytes are zero. On failure the old block stays valid. */
void *memory_resize(Job *job, void *block, uint64_t count, uint64_t size);

/* Makes room for `needed` elements in the array that `array_address` points to, growing by half. */
bool memory_grow(Job *job, void *array_address, uint64_t *capacity, uint64_t needed, uint64_t size);

void memory_free(Job *job, void *block);

/* What a block of `bytes` takes from the cap. */
uint64_t memory_cost(uint64_t bytes);

uint64_t memory_available(const Job *job);

/* Fails, naming the cap that would do, unless `bytes` more fit. Call it before long work. */
bool memory_require(Job *job, uint64_t bytes);

/* The words of that failure. `purpose` follows the amount. */
typedef struct {
    char text[256];
} RefusalText;
RefusalText memory_refusal(const Job *job, uint64_t needed, const char *purpose);

/* As memory_require, for a list whose final length nobody knows, so that no amount can be named. */
bool memory_require_for_results(Job *job, uint64_t bytes, const char *results, const char *advice);

/* If the job failed for lack of memory, clears that error so that a thriftier method can be tried.
 * Call it outside parallel loops. */
bool memory_forgive(Job *job);

/* Accounts for memory that is resident by other means: a mapped file, a library's buffers. */
bool memory_charge(Job *job, uint64_t bytes);
void memory_refund(Job *job, uint64_t bytes);

/* "640K", "37M" or "2.5G", rounded up, as --memory takes it. */
typedef struct {
    char text[24];
} SizeText;
SizeText size_text(uint64_t bytes);

#endif
