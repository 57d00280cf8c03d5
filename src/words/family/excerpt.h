/* A nameless genome copied together from stretches of others, with a gap after each. */
#ifndef KMERD_WORDS_FAMILY_EXCERPT_H
#define KMERD_WORDS_FAMILY_EXCERPT_H

#include "seq/genome.h"

/* Makes room for `positions`, gaps included. It has no records. Free it with genome_free. */
bool excerpt_open(Job *job, Genome *excerpt, uint64_t positions);
void excerpt_append(Genome *excerpt, const Genome *source, uint64_t position, uint64_t length);

#endif
