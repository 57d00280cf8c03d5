#include "near/wanted.h"

uint64_t wanted_spans(Job *job, const NearRequest *request, RangeFunction *run, const void *context)
{
    return job_sum_ranges(job, request->begin / 64, divide_up(request->end, 64), SPAN_WORDS, run,
                          context);
}

static uint64_t count_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    uint64_t count = 0;
    for (uint64_t word = first; word < end; word++) {
        const uint64_t starts = wanted_windows(context, word);
        count += starts == UINT64_MAX ? 64 : starts ? count_ones(starts) : 0;
    }
    return count;
}

uint64_t wanted_count(Job *job, const NearRequest *request)
{
    return wanted_spans(job, request, count_span, request);
}

typedef struct {
    const Genome *genome;
    const Prefix *prefix;
    uint64_t *bits;
    bool narrowed; /* the bits hold the regions already */
} Matching;

/* Bit i: the bases from position + i begin with the prefix, for i below 32. Gaps are ignored. */
static uint64_t match_prefix(const Matching *matching, uint64_t position)
{

    uint64_t equal = BASE_LOW_BITS, bits = 0;
    for (uint32_t i = 0; equal && i < matching->prefix->length; i++) {
        const uint64_t differing = genome_bases_at(matching->genome, position + i) ^
                                   word_base(matching->prefix->bases, i) * BASE_LOW_BITS;
        equal &= ~(differing | differing >> 1);
    }
    for (; equal; equal &= equal - 1)
        bits |= (uint64_t)1 << (31 - trailing_zeros(equal) / 2);
    return bits;
}

static uint64_t match_span(const void *context, uint64_t first, uint64_t end, int thread)
{
    (void)thread;
    const Matching *matching = context;
    for (uint64_t word = first; word < end; word++) {
        const uint64_t allowed = matching->narrowed ? matching->bits[word] : UINT64_MAX;
        if (allowed)
            matching->bits[word] = allowed & (match_prefix(matching, word * 64) |
                                              match_prefix(matching, word * 64 + 32) << 32);
    }
    return 0;
}

bool wanted_narrow(Job *job, NearRequest *request, const Regions *regions, const Prefix *prefix,
                   uint64_t **bits)
{
    *bits = NULL;
    if (!regions && prefix->length == 0)
        return true;
    request->wanted = *bits = bitset_alloc(job, request->genome->length);
    if (!*bits)
        return false;
    if (regions) {
        for (uint64_t i = 0; i < regions->count; i++)
            bitset_set_range(*bits, regions->items[i].start, regions->items[i].end);
        request->begin = regions->count ? regions->items[0].start : 0;
        request->end = regions->count ? regions->items[regions->count - 1].end : 0;
    }
    if (prefix->length > 0)
        (void)wanted_spans(job, request, match_span,
                           &(Matching){request->genome, prefix, *bits, regions != NULL});
    return job_ok(job);
}
