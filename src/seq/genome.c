#include "seq/genome.h"

#include "base/memory.h"
#include "base/random.h"

#include <inttypes.h>
#include <string.h>

#define NAMES_PER_TASK 16384

uint64_t *genome_alloc_words(Job *job, uint64_t words)
{
    uint64_t *block = memory_alloc(job, words + 1 + 2 * GENOME_PAD_WORDS, sizeof *block);
    return block ? block + GENOME_PAD_WORDS : NULL;
}

static void free_padded(Job *job, uint64_t *words)
{
    if (words)
        memory_free(job, words - GENOME_PAD_WORDS);
}

void genome_free(Job *job, Genome *genome)
{
    free_padded(job, genome->bases);
    free_padded(job, genome->gaps);
    free_padded(job, genome->lower);
    memory_free(job, genome->record_starts);
    memory_free(job, genome->name_offsets);
    memory_free(job, genome->names);
    memory_free(job, genome->files);
    *genome = (Genome){0};
}

uint64_t genome_record_at(const Genome *genome, uint64_t position)
{
    return last_at_most(genome->record_starts, genome->record_count, position);
}

uint64_t genome_file_of_record(const Genome *genome, uint64_t record)
{
    uint64_t low = 0;
    for (uint64_t count = genome->file_count; count > 1; count -= count / 2)
        low += genome->files[low + count / 2].first_record <= record ? count / 2 : 0;
    return low;
}

static uint64_t hash_name(const char *name, size_t length)
{
    uint64_t hash = length;
    for (size_t at = 0; at < length; at += 8) {
        uint64_t word = 0;
        memcpy(&word, name + at, min_u64(8, length - at));
        hash = mix_bits(hash ^ word);
    }
    return hash;
}

/* The slot that holds a record of this name, or else the empty one where it belongs. */
static _Atomic uint64_t *find_slot(const NameIndex *index, const char *name, size_t length,
                                   uint64_t *entry)
{
    const unsigned __int128 scaled = (unsigned __int128)hash_name(name, length) * index->size;
    for (uint64_t at = (uint64_t)(scaled >> 64);; at = at + 1 < index->size ? at + 1 : 0) {
        *entry = atomic_load_explicit(&index->slots[at], memory_order_relaxed);
        if (!*entry || (genome_name_length(index->genome, *entry - 1) == length &&
                        memcmp(genome_name(index->genome, *entry - 1), name, length) == 0))
            return &index->slots[at];
    }
}

/* A slot keeps the first record of its name, so the index is the same for any thread count. */
static void index_names(void *context, uint64_t task, int thread)
{
    (void)thread;
    NameIndex *index = context;
    const uint64_t first = index->first + task * NAMES_PER_TASK;
    for (uint64_t record = first; record < min_u64(first + NAMES_PER_TASK, index->end); record++) {
        uint64_t entry = 0;
        _Atomic uint64_t *slot = NULL;
        do {
            slot = find_slot(index, genome_name(index->genome, record),
                             genome_name_length(index->genome, record), &entry);
        } while ((!entry || entry > record + 1) &&
                 !atomic_compare_exchange_weak(slot, &entry, record + 1));
        if (!entry)
            continue;
        const uint64_t later = max_u64(record, entry - 1);
        uint64_t known = index->first_repeat;
        while (later < known && !atomic_compare_exchange_weak(&index->first_repeat, &known, later))
            ;
    }
}

bool name_index_build(Job *job, const Genome *genome, uint64_t first, uint64_t end,
                      NameIndex *index)
{
    *index = (NameIndex){.genome = genome,
                         .first = first,
                         .end = end,
                         .size = (end - first) * 3 / 2 + 1,
                         .first_repeat = NO_RECORD};
    index->slots = memory_alloc(job, index->size, sizeof *index->slots);
    return index->slots && job_run_tasks(job, job->threads, divide_up(end - first, NAMES_PER_TASK),
                                         index_names, index);
}

uint64_t name_index_find(const NameIndex *index, const char *name, size_t length)
{
    uint64_t entry = 0;
    find_slot(index, name, length, &entry);
    return entry - 1;
}

void name_index_free(Job *job, NameIndex *index)
{
    memory_free(job, (void *)index->slots);
    index->slots = NULL;
}

bool name_index_check(Job *job, const NameIndex *index)
{
    const Genome *genome = index->genome;
    const uint64_t later = index->first_repeat;
    if (later == NO_RECORD)
        return true;
    const char *name = genome_name(genome, later);
    const uint64_t earlier = name_index_find(index, name, genome_name_length(genome, later));
    const GenomeFile *one = &genome->files[genome_file_of_record(genome, earlier)];
    const GenomeFile *other = &genome->files[genome_file_of_record(genome, later)];
    return job_fail(job,
                    "%s: record %" PRIu64 " is named '%.200s', and so is record %" PRIu64
                    " of %s; positions would be ambiguous, so rename one",
                    other->path, later - other->first_record + 1, name,
                    earlier - one->first_record + 1, one->path);
}

bool genome_check_names(Job *job, const Genome *genome, uint64_t first, uint64_t end)
{
    NameIndex index;
    const bool ok =
        name_index_build(job, genome, first, end, &index) && name_index_check(job, &index);
    name_index_free(job, &index);
    return ok;
}
