#include "seq/survey.h"

#include "seq/decompress.h"
#include "seq/flat.h"
#include "seq/parser.h"
#include "seq/twobit.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define SAMPLES 128
#define SAMPLE_BYTES 2048
#define BASES_PER_PACKED_BYTE 4U

uint64_t survey_size(const char *path)
{
    struct stat status;
    const bool is_regular =
        strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
    return is_regular ? (uint64_t)status.st_size : 0;
}

/* Errors give no bytes here; the reader proper reports them. */
static size_t read_sample(int descriptor, uint8_t *sample, uint64_t offset)
{
    const ssize_t got = pread(descriptor, sample, SAMPLE_BYTES, (off_t)offset);
    return got > 0 ? (size_t)got : 0;
}

bool survey_is_serial(const char *path)
{
    uint8_t sample[SAMPLE_BYTES];
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const size_t size = read_sample(descriptor, sample, 0);
    (void)close(descriptor);
    return is_compressed(sample, size) && !bgzf_block_size(sample, size);
}

/* Counts the lines, whole or not, that hold only nucleotide codes, and the titles. */
static void tally_sample(const uint8_t *text, size_t size, uint8_t title_mark, Extent *tally)
{
    bool is_quality = false;
    for (size_t start = 0, end = 0; start < size; start = end + 1) {
        size_t letters = 0, word = 0;
        for (end = start; end < size && !is_line_end(text[end]); end++) {
            letters += is_nucleotide_code(text[end]);
            word += word == end - start && text[end] > ' ';
        }
        if (end == start)
            continue;
        if (!is_quality && letters == end - start)
            tally->positions += letters;
        if (!is_quality && start > 0 && text[start] == title_mark) {
            tally->positions++;
            tally->records++;
            tally->name_bytes += word;
        }
        is_quality = !is_quality && text[start] == '+';
    }
}

Extent survey_extent(const char *path)
{
    const uint64_t size = survey_size(path);
    const int descriptor = size ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return (Extent){0};
    uint8_t sample[SAMPLE_BYTES];
    const uint8_t mark = read_sample(descriptor, sample, 0) ? sample[0] : 0;
    const uint64_t samples = clamp_u64(size / (16 * SAMPLE_BYTES), 1, SAMPLES);
    Extent tally = {0};
    uint64_t seen = 0;
    for (uint64_t i = 0; i < samples && (mark == '>' || mark == '@'); i++) {
        const size_t got =
            read_sample(descriptor, sample, share_start(size, 2 * i + 1, 2 * samples));
        tally_sample(sample, got, mark, &tally);
        seen += got;
    }
    (void)close(descriptor);
    const double scale = (double)size / (double)max_u64(seen, 1);
    /* Inside a long read, quality can pass for sequence. */
    const uint64_t most = mark == '@' ? size / 2 : size;
    return (Extent){min_u64((uint64_t)(scale * (double)tally.positions), most),
                    (uint64_t)(scale * (double)tally.records),
                    (uint64_t)(scale * (double)tally.name_bytes)};
}

Extent survey_guess(const char *path, bool *is_reads)
{
    const uint64_t size = survey_size(path);
    Job job;
    job_init(&job, 1, UINT64_MAX);
    Stream *stream = size ? stream_open(&job, path) : NULL;
    Extent extent = survey_extent(path);
    *is_reads = stream && stream_starts_with(stream, "@", 1);
    if (stream && !extent.positions) {
        const bool is_text = *is_reads || stream_starts_with(stream, ">", 1) ||
                             flat_opens_entry(stream->data, stream->data + stream->size);
        if (twobit_detect(stream) || (is_text && stream->below))
            extent.positions = size * BASES_PER_PACKED_BYTE / (*is_reads ? 2 : 1);
        else if (is_text)
            extent.positions = size;
    }
    if (stream)
        (void)stream_close(stream); /* the reader proper reports errors */
    return extent;
}
