/* Lossless spaced seeds (Burkhardt and Kärkkäinen 2003). */
#ifndef KMERD_NEAR_SHAPES_H
#define KMERD_NEAR_SHAPES_H

#include "base/bits.h"

/* Wherever m mismatches lie among k columns, one of the patterns or its mirror image fits somewhere
 * within those columns with no mismatch under a '#'. */
typedef struct {
    uint32_t m, k;
    const char *patterns; /* with a space between */
} Shape;

extern const Shape shapes[];
extern const size_t shape_count;

#endif
