#include "words/table/spell.h"

#include "base/memory.h"
#include "engine/bitset.h"
#include "words/table/combine.h"

typedef struct {
    Genome *genome;
    uint32_t k;
    _Atomic uint64_t words_placed;
} Speller;

static void spell_batch(void *context, const CountBatch *batch)
{
    Speller *speller = context;
    const uint32_t k = speller->k, limbs = word_limbs(k);
    uint64_t position =
        atomic_fetch_add_explicit(&speller->words_placed, batch->size, memory_order_relaxed) *
        (k + 1);
    for (uint32_t i = 0; i < batch->size; i++, position += k + 1) {
        const uint32_t shift = (uint32_t)(position % 32 * 2);
        for (uint32_t limb = 0; limb < limbs; limb++) {
            const uint64_t bases = batch->words[i * limbs + limb];
            bitset_set_word(speller->genome->bases, position / 32 + limb, bases >> shift);
            bitset_set_word(speller->genome->bases, position / 32 + limb + 1,
                            bases << 1 << (63 - shift));
        }
        bitset_set(speller->genome->gaps, position + k);
    }
}

bool table_spell(Job *job, const Table *table, Genome *genome)
{
    const uint64_t length = table->root.words * (table->k + 1) + 1;
    *genome = (Genome){.length = length,
                       .bases = genome_alloc_words(job, length / 32),
                       .gaps = genome_alloc_words(job, length / 64),
                       .record_count = 1,
                       .record_starts = memory_alloc(job, 2, sizeof(uint64_t)),
                       .file_count = 1,
                       .files = memory_alloc(job, 2, sizeof(GenomeFile))};
    if (!genome->bases || !genome->gaps || !genome->record_starts || !genome->files)
        return false;
    genome->record_starts[1] = length;
    genome->files[0].path = table->bytes.name;
    genome->files[1].first_record = 1;
    memset(genome->gaps - GENOME_PAD_WORDS, 0xff, GENOME_PAD_WORDS * sizeof(uint64_t));
    bitset_set_range(genome->gaps, length - 1, (length / 64 + 1 + GENOME_PAD_WORDS) * 64);
    Speller speller = {.genome = genome, .k = table->k};
    const Combination whole = {.tables = table, .table_count = 1};
    const CountRequest request = {.visit = spell_batch, .context = &speller};
    return source_visit(job, source_of_tables(&whole), &request);
}
