#include "engine/bitset.h"
#include "engine/ordered.h"
#include "engine/rows.h"
#include "near/probes.h"

#define TASK_POSITIONS ((uint64_t)1 << 13)
#define LINE_BYTES 48U /* about, besides the sequence */

typedef struct {
    const ProbeRequest *request;
    const uint64_t *starts;
    uint64_t end;
    ProbeFormat format;
} Listing;

/* `value` in units of 1 / `unit`, which is 10 or 100. */
ALWAYS_INLINE char *put_decimal(char *at, int64_t value, uint64_t unit)
{
    const uint64_t size = (uint64_t)(value < 0 ? -value : value);
    *at = '-';
    at = put_u64(at + (value < 0), size / unit);
    *at++ = '.';
    for (uint64_t place = unit / 10; place > 0; place /= 10)
        *at++ = (char)('0' + size / place % 10);
    return at;
}

ALWAYS_INLINE char *put_string(char *at, const char *string)
{
    return mempcpy(at, string, strlen(string));
}

static void print_probe(const Listing *listing, Oligo *oligo, Place *place, uint64_t position,
                        Text *text)
{
    const uint64_t k = listing->request->k;
    const bool is_fasta = listing->format == PROBES_FASTA;
    char *at =
        put_interval(text, place, position, position + k, is_fasta ? INTERVAL_TITLE : INTERVAL_BED);
    if (listing->format != PROBES_BED)
        oligo_move(oligo, position);
    if (is_fasta) {
        at = put_decimal(put_string(at, " gc="), oligo_gc(oligo), 10);
        at = put_decimal(put_string(at, " tm="), oligo_tm(oligo), 100);
    }
    *at++ = is_fasta ? '\n' : '\t';
    at = put_bases(at, place->genome, position, k);
    if (listing->format == PROBES_BED) {
        at = put_string(at, "\t0\t+");
    } else if (!is_fasta) {
        at = put_decimal(put_string(at, "\t"), oligo_gc(oligo), 10);
        at = put_decimal(put_string(at, "\t"), oligo_tm(oligo), 100);
    }
    *at++ = '\n';
    text_commit(text, at);
}

static void write_task(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Listing *listing = context;
    const ProbeRequest *request = listing->request;
    const uint64_t begin = task * TASK_POSITIONS,
                   end = min_u64(begin + TASK_POSITIONS, listing->end);
    Oligo oligo = oligo_make(request->genome, request->k, request->solution);
    Place place = place_in(request->genome);
    for (uint64_t at = begin; (at = bitset_find(listing->starts, at, end, true)) < end; at++)
        print_probe(listing, &oligo, &place, at, text);
    progress_advance(&text->job->progress, end - begin);
}

bool probes_write(Job *job, const ProbeRequest *request, const uint64_t *starts, ProbeFormat format,
                  Sink sink)
{
    static const char header[] = "record\tstart\tend\tsequence\tgc\ttm\n";
    Listing listing = {request, starts, genome_file_start(request->genome, 1), format};
    progress_stage(&job->progress, "writing", listing.end);
    return (format != PROBES_TABLE || sink_write(sink, header, sizeof header - 1)) &&
           ordered_write(job, sink, divide_up(listing.end, TASK_POSITIONS),
                         TASK_POSITIONS * (LINE_BYTES + request->k), write_task, &listing);
}
