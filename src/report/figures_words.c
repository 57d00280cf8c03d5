#include "base/subsets.h"
#include "report/chart.h"
#include "report/figures.h"

#include <math.h>

#define WIDTH 490.0
#define HEIGHT 300.0
#define LEFT 58.0
#define RIGHT 474.0
#define TOP 30.0
#define FOOT 256.0

#define SIGNATURE_SIDE (1U << SIGNATURE_K)
#define SIGNATURE_CELL 5U
#define SIGNATURE_SHADES 25U
#define SIGNATURE_DOUBLINGS 3.0 /* from the mean to either end of the scale */

static double possible_words(uint32_t k)
{
    return (pow(4, k) + (k % 2 ? 0 : pow(2, k))) / 2;
}

/* A word's count is Poisson. A canonical word stands for two words, unless it is a palindrome. */
CensusShares random_census(uint32_t k, double windows, double gc)
{
    CensusShares shares = {0, 0};
    for (uint32_t strong = 0; strong <= k; strong++) {
        const double mean = windows * pow(gc / 2, strong) * pow((1 - gc) / 2, k - strong);
        const double palindromes =
            k % 2 || strong % 2 ? 0 : binomial(k / 2, strong / 2) * pow(2, k / 2.0);
        const double pairs = (binomial(k, strong) * pow(2, k) - palindromes) / 2;
        shares.present -=
            (pairs * expm1(-2 * mean) + palindromes * expm1(-mean)) / possible_words(k);
        shares.once += (pairs * 2 * mean * exp(-2 * mean) + palindromes * mean * exp(-mean)) /
                       possible_words(k);
    }
    return shares;
}

/* Each curve has a marker of its own, so that colour is not the only cue. */
static const struct {
    const char *label, *colour, *marker;
} curves[] = {{"present", PAGE_BLUE, "m-3 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0"},
              {"once", PAGE_RED, "m0-4l4 7h-8z"},
              {"absent", PAGE_GREEN, "m-3-3h6v6h-6z"}};

static double census_percent(const GenomeSurvey *genome, uint32_t curve, uint32_t k, bool is_random)
{
    const CensusRow row = genome->census[k - 1];
    const Stretch *total = &genome->coverage.total;
    const CensusShares shares =
        is_random ? random_census(k, (double)row.total,
                                  (double)total->strong / (double)max_u64(total->bases, 1))
                  : (CensusShares){(double)row.present / possible_words(k),
                                   (double)row.once / possible_words(k)};
    return 100 * (curve == 0 ? shares.present : curve == 1 ? shares.once : 1 - shares.present);
}

void draw_census(Text *text, const GenomeSurvey *genome)
{
    const Axis x = {AXIS_WHOLE, 1, genome->census_length, LEFT, RIGHT, "word length k"};
    const Axis y = {AXIS_LINEAR, 0, 100, FOOT, TOP, "% of possible words"};
    svg_open(text, WIDTH, HEIGHT, "Census curves");
    chart_x_axis(text, &x, FOOT, TOP);
    chart_y_axis(text, &y, LEFT, RIGHT);
    double key = LEFT;
    for (uint32_t curve = 0; curve < COUNT_OF(curves); curve++) {
        for (int is_random = 1; is_random >= 0; is_random--) {
            text_printf(text, "<path class=\"%s\" stroke=\"%s\" d=\"M",
                        is_random ? "dashed" : "line", curves[curve].colour);
            for (uint32_t k = 1; k <= genome->census_length; k++)
                text_printf(text, " %.1f %.1f", axis_pixel(&x, k),
                            axis_pixel(&y, census_percent(genome, curve, k, is_random)));
            text_string(text, "\"/>\n");
        }
        text_printf(text, "<path fill=\"%s\" d=\"M%.1f 10%s", curves[curve].colour, key + 9,
                    curves[curve].marker);
        for (uint32_t k = 1; k <= genome->census_length; k++)
            text_printf(text, "M%.1f %.1f%s", axis_pixel(&x, k),
                        axis_pixel(&y, census_percent(genome, curve, k, false)),
                        curves[curve].marker);
        text_string(text, "\"/>\n");
        key = chart_key(text, key, 14, KEY_LINE, curves[curve].colour, curves[curve].label);
    }
    chart_key(text, key, 14, KEY_DASHED, "#4a525c", "random sequence");
    svg_close(text);
}

static double next_power_of_ten(uint64_t value)
{
    return pow(10, fmax(ceil(log10((double)max_u64(value, 1))), 1));
}

void draw_spectrum(Text *text, const Spectrum *spectrum)
{
    uint64_t most = 0;
    for (uint64_t count = 1; count <= spectrum->last; count++)
        most = max_u64(most, spectrum->bins[count]);
    const Axis x = {AXIS_LOGARITHMIC, 1,     next_power_of_ten(spectrum->last),
                    LEFT + 8,         RIGHT, "times that a word occurs"};
    const Axis y = {AXIS_LOGARITHMIC, 1, next_power_of_ten(most), FOOT - 8, TOP, "distinct words"};
    svg_open(text, WIDTH, HEIGHT, "Count spectrum");
    chart_x_axis(text, &x, FOOT, TOP);
    chart_y_axis(text, &y, LEFT, RIGHT);
    text_string(text,
                "<path stroke=\"" PAGE_BLUE "\" stroke-width=\"5\" stroke-linecap=\"round\" d=\"");
    long last_x = 0, last_y = 0;
    for (uint64_t count = 1; count <= spectrum->last; count++) {
        if (spectrum->bins[count] == 0)
            continue;
        const long at_x = lround(axis_pixel(&x, (double)count)),
                   at_y = lround(axis_pixel(&y, (double)spectrum->bins[count]));
        if (at_x != last_x || at_y != last_y)
            text_printf(text, "M%ld %ldh0", at_x, at_y);
        last_x = at_x;
        last_y = at_y;
    }
    text_string(text, "\"/>\n");
    svg_close(text);
}

/* As in Jeffrey's chaos game, the last base picks the quadrant and earlier ones subdivide it. */
static uint32_t word_at_cell(uint32_t column, uint32_t row)
{
    static const uint32_t corners[2][2] = {{1, 2}, {0, 3}}; /* C G above A T */
    uint32_t word = 0;
    for (uint32_t bit = 0; bit < SIGNATURE_K; bit++)
        word = word << 2 | corners[row >> bit & 1][column >> bit & 1];
    return word;
}

void draw_signature(Text *text, const GenomeSurvey *genome)
{
    static const char *const labels[] = {"\u22641/8", "1/4", "1/2", "1", "2", "4", "\u22658"};
    const uint32_t edge = 20, size = SIGNATURE_SIDE * SIGNATURE_CELL;
    uint8_t shades[SIGNATURE_SIDE][SIGNATURE_SIDE];
    double mean = 0;
    for (uint32_t word = 0; word < COUNT_OF(genome->signature); word++)
        mean += (double)genome->signature[word] / (SIGNATURE_SIDE * SIGNATURE_SIDE);
    for (uint32_t row = 0; row < SIGNATURE_SIDE; row++)
        for (uint32_t column = 0; column < SIGNATURE_SIDE; column++) {
            const uint64_t count = genome->signature[word_at_cell(column, row)];
            const double share =
                count ? 0.5 + log2((double)count / mean) / SIGNATURE_DOUBLINGS / 2 : 0;
            shades[row][column] = (uint8_t)lround(fmin(fmax(share, 0), 1) * (SIGNATURE_SHADES - 1));
        }
    svg_open(text, size + 130, size + 2 * edge, "Chaos-game signature");
    text_printf(text, "<g class=\"cells\" transform=\"translate(%u %u) scale(%u)\">\n", edge, edge,
                SIGNATURE_CELL);
    for (uint32_t shade = 0; shade < SIGNATURE_SHADES; shade++) {
        text_printf(text, "<path fill=\"%s\" d=\"M0 0",
                    scale_colour((double)shade / (SIGNATURE_SHADES - 1)).text);
        for (uint32_t row = 0; row < SIGNATURE_SIDE; row++)
            for (uint32_t column = 0; column < SIGNATURE_SIDE; column++)
                if (shades[row][column] == shade)
                    text_printf(text, "M%u %uh1v1h-1", column, row);
        text_string(text, "\"/>\n");
    }
    text_printf(text, "</g><path class=\"axis\" d=\"M%u %uh%uv%uH%uz\"/>\n", edge, edge, size, size,
                edge);
    for (uint32_t corner = 0; corner < 4; corner++)
        svg_label(text, corner % 2 ? size + edge + 9 : edge - 9,
                  corner >= 2 ? size + edge + 13 : edge - 4, "mid",
                  (const char *const[]){"C", "G", "A", "T"}[corner]);
    chart_colour_bar(text, size + 48, edge + 40, size - 80, labels, COUNT_OF(labels),
                     "count over the mean count");
    svg_close(text);
}

static double jaccard(const Overlap *overlap, uint64_t a, uint64_t b)
{
    const uint64_t shared = overlap_shared(overlap, a, b);
    return shared ? (double)shared / (double)(overlap_shared(overlap, a, a) +
                                              overlap_shared(overlap, b, b) - shared)
                  : 0;
}

static void draw_similarity_cell(Text *text, const Survey *survey, uint64_t row, uint64_t column,
                                 double x, double y, double cell)
{
    const double share = jaccard(&survey->overlap, row, column);
    text_printf(text, "<path d=\"M%.0f %.0fh%.0fv%.0fH%.0fz\" fill=\"%s\"", x, y, cell, cell, x,
                scale_colour(share).text);
    if (survey->count > 100) /* tooltips would be most of the page */
        text_string(text, "/>");
    else
        text_printf(text, "><title>%u and %u: %.3g (%s words shared)</title></path>",
                    (unsigned)row + 1, (unsigned)column + 1, share,
                    grouped_number(overlap_shared(&survey->overlap, row, column)).text);
    if (cell >= 40)
        text_printf(text, "<text x=\"%.0f\" y=\"%.0f\" class=\"mid\" fill=\"%s\">%.3f</text>",
                    x + cell / 2, y + cell / 2 + 4, share > 0.62 ? "#fff" : "#000", share);
}

void draw_similarity(Text *text, const Survey *survey)
{
    static const char *const labels[] = {"0", "0.25", "0.5", "0.75", "1"};
    const double cell = (double)clamp_u64(630 / survey->count, 1, 52),
                 side = cell * (double)survey->count;
    const double left = 260, top = 26, bar = fmin(fmax(side, 104), 260);
    const uint64_t label_step = (uint64_t)ceil(13 / cell), number_step = (uint64_t)ceil(24 / cell);
    svg_open(text, left + side + 104, top + fmax(side, bar) + 10, "Similarity heat map");
    text_string(text, "<g class=\"cells\">\n");
    for (uint64_t row = 0; row < survey->count; row++) {
        const double offset = cell * (double)row;
        const NumberText number = grouped_number(row + 1);
        if (row % number_step == 0)
            svg_label(text, left + offset + cell / 2, top - 7, "mid", number.text);
        if (row % label_step == 0) {
            const char *path = survey->genomes[row].path, *slash = strrchr(path, '/');
            svg_name(text, left - 34, top + offset + cell / 2 + 4, slash ? slash + 1 : path, 32);
            svg_label(text, left - 7, top + offset + cell / 2 + 4, "end", number.text);
        }
        for (uint64_t column = 0; column < survey->count; column++)
            draw_similarity_cell(text, survey, row, column, left + cell * (double)column,
                                 top + offset, cell);
        text_char(text, '\n');
    }
    text_string(text, "</g>");
    chart_colour_bar(text, left + side + 20, top, bar, labels, COUNT_OF(labels), "Jaccard index");
    svg_close(text);
}
