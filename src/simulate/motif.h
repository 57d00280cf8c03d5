/* Planted (l,d) instances: random records that each hide a mutated copy of one word. */
#ifndef KMERD_SIMULATE_MOTIF_H
#define KMERD_SIMULATE_MOTIF_H

#include "base/job.h"
#include "base/sink.h"

#define PLANT_MAX_LENGTH 64U

typedef struct {
    uint32_t length;     /* of the motif: at most PLANT_MAX_LENGTH and record_length */
    uint32_t mismatches; /* exactly this many in each copy; at most `length` */
    uint64_t records, record_length;
    uint64_t planted; /* records that get a copy */
    uint64_t seed;
} PlantPlan;

/* Writes FASTA. The bytes for a given plan are a promise: benchmarks name instances by seed. */
bool simulate_motif(Job *job, const PlantPlan *plan, Sink sink);

#endif
