#include "words/family/excerpt.h"

bool excerpt_open(Job *job, Genome *excerpt, uint64_t positions)
{
    *excerpt = (Genome){.bases = genome_alloc_words(job, positions / 32),
                        .gaps = genome_alloc_words(job, positions / 64)};
    if (!excerpt->bases || !excerpt->gaps)
        return false;
    memset(excerpt->gaps - GENOME_PAD_WORDS, 0xff,
           (positions / 64 + 1 + 2 * GENOME_PAD_WORDS) * sizeof *excerpt->gaps);
    return true;
}

void excerpt_append(Genome *excerpt, const Genome *source, uint64_t position, uint64_t length)
{
    /* Each step fills up to the end of one word of bases. */
    for (uint64_t done = 0; done < length;) {
        const uint64_t at = excerpt->length + done;
        const uint32_t step = (uint32_t)min_u64(length - done, 32 - at % 32);
        excerpt->bases[at / 32] |=
            (genome_bases_at(source, position + done) & high_bits(2 * step)) >> at % 32 * 2;
        excerpt->gaps[at / 64] ^= (~genome_gaps_at(source, position + done) & low_bits(step))
                                  << at % 64;
        done += step;
    }
    excerpt->length += length + 1;
}
