/* One pass of the seed search, laid out for its kernels.
 *
 * Each place where the pass's shape fits is an item. Its context is the bases under the shape with
 * a margin on both sides, read on the item's strand, and columns are counted from the start of the
 * context. A view is one window within the context, that is, one mask of the design. Two items with
 * the same bases under the shape are compared once, for all views together. */
#ifndef KMERD_NEAR_SPACED_SEED_H
#define KMERD_NEAR_SPACED_SEED_H

#include "engine/items.h"
#include "near/design.h"

/* A word holds 16 columns as two bit planes: the bases' high bits, and above them their low bits.
 * Earlier columns are in higher bits. */
#define WORD_COLUMNS 16U
#define MAX_STRETCH WORD_COLUMNS
#define MAX_WORDS (MAX_K / WORD_COLUMNS + 1)
#define MAX_CONTEXT_LIMBS ((2 * MAX_K + 2 * MAX_STRETCH) / 32)

/* An item is a hash of the bases under the shape, then their position, then these flags. */
#define ITEM_REVERSE 1U
#define ITEM_SILENT 2U   /* the second strand of a tie: matched against, but not counted for */
#define ITEM_NEAR_GAP 4U /* there may be a gap in its margins */
#define ITEM_FLAG_BITS 3U

typedef enum {
    GOAL_MARK,    /* whether a window has a neighbour */
    GOAL_LONGEST, /* how far it can grow and still have one */
    GOAL_COUNT,   /* how many it has */
} Goal;

/* Up to WORD_COLUMNS of the 32 columns from `at`: the low bit of each, as a limb holds them. */
typedef struct {
    uint32_t at;
    uint64_t columns;
} Slice;

typedef struct {
    uint32_t start;
    /* The window's columns outside the shape. The last word leaves room below for the stretch. */
    uint32_t words;
    Slice slices[MAX_WORDS];
    /* The columns that the window grows into: after it for a forward item, else before it. */
    Slice stretch[2];

    /* A pair is counted under the first mask that it agrees on. `rivals` is [word][rival_stride]:
     * lane 0 is this mask's mirror image, and the next rival_count are the masks before both. */
    uint16_t *rivals;
    uint32_t rival_count, rival_stride;
    uint32_t tie_strands; /* bit ITEM_REVERSE or 0: which items count if the image agrees too */
} View;

typedef struct {
    const NearRequest *request;
    Genome genome;
    Goal goal;
    const uint64_t *searched; /* optional: a bit-set that holds every window with a neighbour */
    uint64_t *marks;
    NearCounts *counts;
    /* For GOAL_LONGEST, a byte for each start from request->begin: it is raised to `level` plus
     * the columns, at most `stretch`, that the window can grow by. */
    uint8_t *levels;
    uint32_t level, stretch;
} Search;

typedef struct {
    Search search;
    uint32_t k, m;
    uint32_t span, margin, width, limbs;
    bool both_items; /* each position has an item for each strand */
    uint32_t key_bits;
    uint32_t item_limbs; /* a context of one limb goes with its item, to spare a random read */
    uint64_t last_limb;  /* the bits of the context's last limb */
    uint64_t shape[MAX_CONTEXT_LIMBS];

    /* The shape in runs of 16 bases, for hashing. */
    uint32_t chunk_count;
    uint32_t chunk_at[MAX_WORDS], chunk_bases[MAX_WORDS], chunk_factor[MAX_WORDS];

    /* Every view holds all columns of one of these, so a near pair is within m on that one. */
    Slice signatures[2];

    uint32_t view_count, most_words;
    bool views_adjoin; /* each starts one column after the one before */
    uint64_t all_views;
    uint64_t view_columns[MAX_VIEWS]; /* for contexts of one limb */
    View views[MAX_VIEWS];
} Seed;

/* NULL on failure. */
Seed *seed_create(Job *job, const Search *search, const Design *design, uint32_t pass);
void seed_destroy(Job *job, Seed *seed);

/* `seed` must outlive the source. */
ItemSource seed_source(const Seed *seed, SimdTier tier);

#endif
