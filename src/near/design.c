#include "near/design.h"

#include "base/subsets.h"
#include "near/shapes.h"

#include <math.h>

/* More columns than this no longer make chance groups smaller, and cost more to hash. */
#define LONGEST_RUN 32U
#define SIGNATURE_COLUMNS 16U
#define COMPOSITION_SAMPLES 4096U
/* Real genomes agree by chance more often than their base composition says. */
#define EXTRA_AGREEMENT 0.012

/* Nanoseconds. */
#define PASS_COST 2e5
#define FRESH_ITEM_COST 24.0 /* each pass faults in an arena, of about this many items at least */
#define FRESH_ITEMS 1.3e6
#define ITEM_COST 22.0
#define READ_COST 20.0
#define VIEW_COST 1.5
#define PAIR_COST 0.3
#define CHECK_COST 12.0

typedef struct {
    Design *best, trial;
    double positions;
    double agreement; /* the chance that two bases are equal */
} Choice;

static void columns_add(Columns *columns, uint32_t column)
{
    columns->bits[column / 64] |= (uint64_t)1 << column % 64;
}

static uint32_t mask_weight(const Mask *mask)
{
    uint32_t weight = 0;
    for (size_t i = 0; i < COUNT_OF(mask->columns.bits); i++)
        weight += count_ones(mask->columns.bits[i]);
    return weight;
}

static bool same_shape(const Mask *a, const Mask *b, bool mirrored)
{
    if (a->span != b->span)
        return false;
    for (uint32_t i = 0; i < a->span; i++)
        if (columns_has(&a->columns, a->first + i) !=
            columns_has(&b->columns, b->first + (mirrored ? b->span - 1 - i : i)))
            return false;
    return true;
}

bool mask_is_symmetric(const Mask *mask)
{
    return same_shape(mask, mask, true);
}

/* Adds the columns of `first` up to `end`, or of the pattern there, to a mask. */
static void mask_add(Mask *mask, uint32_t first, uint32_t end, const char *pattern, bool mirrored)
{
    for (uint32_t column = first; column < end; column++)
        if (!pattern || pattern[mirrored ? end - 1 - column : column - first] == '#')
            columns_add(&mask->columns, column);
    if (mask->span == 0)
        mask->first = first;
    mask->span = end - mask->first;
}

static bool same_columns(const Mask *a, const Mask *b)
{
    return memcmp(&a->columns, &b->columns, sizeof a->columns) == 0;
}

/* On both strands the mirror image comes with it. Callers keep within MAX_MASKS. */
static void design_add(Design *design, Mask mask)
{
    for (uint32_t i = 0; i < design->mask_count; i++)
        if (same_columns(&design->masks[i], &mask))
            return;
    Mask image = {.first = design->k - mask.first - mask.span, .span = mask.span};
    for (uint32_t column = mask.first; column < mask.first + mask.span; column++)
        if (columns_has(&mask.columns, column))
            columns_add(&image.columns, design->k - 1 - column);
    const bool paired = design->strand == STRAND_BOTH && !same_columns(&mask, &image);
    image.mirror = design->mask_count;
    mask.mirror = design->mask_count + paired;
    design->masks[design->mask_count++] = mask;
    if (paired)
        design->masks[design->mask_count++] = image;
}

/* The chance that random bases in this many columns have at most m mismatches. */
static double chance_within(uint32_t columns, uint32_t m, double agreement)
{
    double term = pow(agreement, columns), sum = term;
    for (uint32_t errors = 1; errors <= min_u32(m, columns); errors++) {
        term *= (1 - agreement) / agreement * (columns - errors + 1) / errors;
        sum += term;
    }
    return sum;
}

/* Starts a pass with this mask, gives it all the later ones of its shape, and returns its cost. */
static double gather_pass(Choice *choice, uint32_t leader)
{
    Design *design = &choice->trial;
    const Mask *shape = &design->masks[leader];
    const uint32_t pass = ++design->pass_count;
    uint32_t views = 0, lowest = shape->first, highest = shape->first;
    for (uint32_t i = leader; i < design->mask_count; i++) {
        Mask *mask = &design->masks[i];
        const bool has_room = mask->pass == pass || (!mask->pass && views + 2 <= MAX_VIEWS);
        if (!has_room || !same_shape(mask, shape, false))
            continue;
        mask->pass = design->masks[mask->mirror].pass = pass;
        mask->is_view = true;
        views++;
        lowest = min_u32(lowest, mask->first);
        highest = max_u32(highest, mask->first);
    }
    const double oriented = choice->positions * (design->strand == STRAND_BOTH ? 2 : 1);
    const double items = mask_is_symmetric(shape) ? choice->positions : oriented;
    const uint32_t weight = mask_weight(shape);
    const double pairs = oriented * pow(choice->agreement, weight) / 2;
    const uint32_t signature =
        min_u32(SIGNATURE_COLUMNS, design->k - weight - (highest - lowest) / 2);
    const double checked = fmin(1, 2 * chance_within(signature, design->m, choice->agreement));
    /* A view costs time in repeats, and the larger groups are, the more windows look repeated. */
    const double view_cost = VIEW_COST * (1 + pow(pairs, 0.4));
    /* An item cannot carry a context of more than a limb; all but loners read theirs. */
    const bool is_wide = design->k + highest - lowest > 32;
    return PASS_COST + FRESH_ITEM_COST * fmin(items, FRESH_ITEMS) +
           items * (ITEM_COST + (is_wide ? READ_COST * -expm1(-3 * pairs) : 0) + views * view_cost +
                    pairs * (PAIR_COST + checked * CHECK_COST));
}

static void weigh_trial(Choice *choice)
{
    Design *design = &choice->trial;
    for (uint32_t i = 0; i < design->mask_count && design->cost < choice->best->cost; i++)
        if (!design->masks[i].pass)
            design->cost += gather_pass(choice, i);
    if (design->cost < choice->best->cost) {
        *choice->best = *design;
        for (uint32_t i = 0; i < design->mask_count; i++)
            choice->best->masks[i].pass--; /* 0 stood for none so far */
    }
    design->mask_count = design->pass_count = 0;
    design->cost = 0;
}

/* Where part `index` starts when `parts` of this width lie side by side around the middle. */
static uint32_t part_start(uint32_t k, uint32_t parts, uint32_t width, uint32_t index)
{
    const uint32_t spare = k - parts * width;
    return spare / 2 + index * width + (2 * index >= parts ? spare % 2 : 0);
}

/* Adds the pattern at each place in the `width` columns from `start`. */
static void add_shifts(Design *design, uint32_t start, uint32_t width, const char *pattern,
                       uint32_t span)
{
    for (uint32_t first = start; first + span <= start + width; first++) {
        for (uint32_t mirrored = 0; mirrored < 2; mirrored++) {
            Mask mask = {0};
            mask_add(&mask, first, first + span, pattern, mirrored);
            design_add(design, mask);
        }
    }
}

/* One of the parts has at most m / parts mismatches, which the patterns allow in `width` columns.
 * No patterns stand for a run of that width. */
static void try_shape(Choice *choice, uint32_t parts, uint32_t width, const char *patterns)
{
    for (uint32_t part = 0; part < parts; part++) {
        const uint32_t start = part_start(choice->trial.k, parts, width, part);
        if (!patterns)
            add_shifts(&choice->trial, start, width, NULL, width);
        for (const char *pattern = patterns; pattern && *pattern; pattern += strspn(pattern, " ")) {
            const uint32_t span = (uint32_t)strcspn(pattern, " ");
            add_shifts(&choice->trial, start, width, pattern, span);
            pattern += span;
        }
    }
    weigh_trial(choice);
}

static void try_shapes(Choice *choice)
{
    const uint32_t k = choice->trial.k, m = choice->trial.m;
    /* One column less can let the middle run be its own mirror image. */
    const uint32_t run = min_u32(k / (m + 1), LONGEST_RUN);
    try_shape(choice, m + 1, run, NULL);
    if (run > 1)
        try_shape(choice, m + 1, run - 1, NULL);
    for (const Shape *shape = shapes; shape < shapes + shape_count; shape++) {
        const uint32_t parts = m / (shape->m + 1) + 1;
        if (m / parts == shape->m && parts * shape->k <= k)
            try_shape(choice, parts, shape->k, shape->patterns);
    }
}

/* Every choice of all but m pieces. A `width` of 0 shares out all of the columns. */
static void try_pieces(Choice *choice, uint32_t pieces, uint32_t width)
{
    const uint32_t k = choice->trial.k, kept = pieces - choice->trial.m;
    for (uint64_t chosen = low_bits(kept); chosen >> pieces == 0; chosen = next_subset(chosen)) {
        Mask mask = {0};
        for (uint64_t rest = chosen; rest; rest &= rest - 1) {
            const uint32_t piece = trailing_zeros(rest), other = pieces - 1 - piece;
            const uint32_t first = width            ? part_start(k, pieces, width, piece)
                                   : piece <= other ? piece * k / pieces
                                                    : k - (other + 1) * k / pieces;
            const uint32_t end = width           ? first + width
                                 : piece < other ? (piece + 1) * k / pieces
                                                 : k - other * k / pieces;
            mask_add(&mask, first, end, NULL, false);
        }
        design_add(&choice->trial, mask);
    }
    weigh_trial(choice);
}

static void try_all_pieces(Choice *choice)
{
    const uint32_t k = choice->trial.k, m = choice->trial.m;
    uint64_t masks = m + 1;
    for (uint32_t pieces = m + 1; pieces <= min_u32(k, 2 * m + 4) && masks <= MAX_MASKS; pieces++) {
        if (choice->positions * (double)masks * VIEW_COST > choice->best->cost)
            break;
        try_pieces(choice, pieces, 0);
        /* Equal pieces make more masks alike. An odd one in the middle must lie dead centre. */
        const uint32_t width = min_u32(k / pieces, divide_up(LONGEST_RUN, pieces - m) & UINT32_MAX);
        if (pieces % 2 == 0 || width % 2 == k % 2)
            try_pieces(choice, pieces, width);
        else if (width > 1)
            try_pieces(choice, pieces, width - 1);
        masks = masks * (pieces + 1) / (pieces + 1 - m);
    }
}

static double sample_agreement(const Genome *genome)
{
    double strong = 1, total = 2;
    for (uint64_t i = 0; i < min_u64(COMPOSITION_SAMPLES, genome->length); i++) {
        const uint64_t position =
            share_start(genome->length, i, min_u64(COMPOSITION_SAMPLES, genome->length));
        if (!genome_is_gap(genome, position)) {
            strong += (genome_base(genome, position) + 1) >> 1 & 1;
            total++;
        }
    }
    const double gc = strong / total;
    return (gc * gc + (1 - gc) * (1 - gc)) / 2 + EXTRA_AGREEMENT;
}

void design_choose(const NearRequest *request, uint64_t positions, Design *design)
{
    Choice choice = {design,
                     {.k = request->k, .m = request->m, .strand = request->strand},
                     (double)positions,
                     sample_agreement(request->genome)};
    design->cost = INFINITY;
    if (request->method != NEAR_PIECES)
        try_shapes(&choice);
    if (request->method != NEAR_SEEDS)
        try_all_pieces(&choice);
}
