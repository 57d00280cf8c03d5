/* Where blocks begin depends on the words alone: at each word whose hash is small, and after
 * BLOCK_MAX_WORDS without one. So a task can encode every block that lies wholly inside it, and
 * passes on the loose words at its two ends. The stitcher, which sees the tasks' output in order,
 * makes blocks of those by the same rule and builds the index. */
#include "words/table/writer.h"

#include "base/memory.h"
#include "words/table/block.h"

#define MEAN_BLOCK_BITS 8U
/* Not shared with other hashes, which are free to change: a table's bytes depend on this one. */
#define FIBONACCI_MULTIPLIER 0x9e3779b97f4a7c15U
#define OUTPUT_BUFFER (512 * KIB)

/* What tasks send to the stitcher: this, and then an encoded block or loose words and counts. Each
 * is a single text_append, so it reaches the sink in one piece. */
typedef struct {
    uint32_t size; /* of the whole message, a multiple of 8 */
    bool is_loose;
    TableEntry entry;
} Message;

typedef struct Writer Writer;

typedef struct {
    _Alignas(CACHE_LINE) Writer *writer;
    Text *text; /* NULL for the stitcher's */
    bool at_task_head;
    uint32_t pending;
    uint64_t *words, *counts;
    Message *message;
    CountSums sums;
} Encoder;

typedef struct {
    uint32_t count;
    uint64_t words;
    uint8_t *entries;
} Level;

struct Writer {
    Job *job;
    uint32_t k, limbs;
    Encoder *encoders; /* one for each thread, then the stitcher's */
    Text output;
    uint64_t offset;
    Level levels[TABLE_MAX_DEPTH + 1]; /* from the blocks up */
    uint32_t depth;
};

static uint64_t put_bytes(Writer *writer, const void *data, size_t size)
{
    if (size > 0)
        text_append(&writer->output, data, size);
    writer->offset += size;
    return writer->offset - size;
}

static TableEntry write_node(Writer *writer, Level *level)
{
    const uint32_t size = level->count * (uint32_t)entry_bytes(writer->limbs);
    TableEntry entry = {.offset = put_bytes(writer, level->entries, size),
                        .words = level->words,
                        .size = size,
                        .checksum = checksum_update(0, level->entries, size)};
    memcpy(entry.first, level->entries + offsetof(TableEntry, first),
           writer->limbs * sizeof(uint64_t));
    level->count = 0;
    level->words = 0;
    return entry;
}

static void add_entry(Writer *writer, uint32_t height, TableEntry entry)
{
    for (;; height++) {
        Level *level = &writer->levels[height];
        memcpy(level->entries + level->count++ * entry_bytes(writer->limbs), &entry,
               entry_bytes(writer->limbs));
        level->words += entry.words;
        writer->depth = max_u32(writer->depth, height + 1);
        if (level->count < NODE_MAX_ENTRIES)
            return;
        entry = write_node(writer, level);
    }
}

static void put_block(Writer *writer, const Message *message)
{
    TableEntry entry = message->entry;
    entry.offset = put_bytes(writer, message + 1, entry.size);
    add_entry(writer, 0, entry);
}

static void encode_block(Encoder *encoder, const uint64_t *words, const uint64_t *counts,
                         uint32_t size)
{
    Writer *writer = encoder->writer;
    Message *message = encoder->message;
    uint8_t *block = (uint8_t *)(message + 1);
    const uint32_t bytes =
        block_encode(writer->job->simd, writer->k, words, counts, size, block, &encoder->sums);
    message->size = (uint32_t)sizeof *message + (bytes + 7) / 8 * 8;
    message->is_loose = false;
    message->entry.words = size;
    message->entry.size = bytes;
    message->entry.checksum = checksum_update(0, block, bytes);
    word_copy(message->entry.first, words, writer->limbs);
    if (encoder->text)
        text_append(encoder->text, message, message->size);
    else
        put_block(writer, message);
}

static void encode_pending(Encoder *encoder)
{
    if (encoder->pending > 0)
        encode_block(encoder, encoder->words, encoder->counts, encoder->pending);
    encoder->pending = 0;
}

static void send_loose(const Encoder *encoder, const uint64_t *words, const uint64_t *counts,
                       uint32_t size)
{
    if (size == 0)
        return;
    Message *message = encoder->message;
    const size_t word_bytes = (size_t)size * encoder->writer->limbs * sizeof *words;
    memcpy(mempcpy(message + 1, words, word_bytes), counts, size * sizeof *counts);
    message->size = (uint32_t)(sizeof *message + word_bytes + size * sizeof *counts);
    message->is_loose = true;
    message->entry.words = size;
    text_append(encoder->text, message, message->size);
}

/* The first word from `from` up to `end` that begins a block wherever it stands, or `end`. */
static uint32_t find_cut(const Writer *writer, const uint64_t *words, uint32_t from, uint32_t end)
{
    const uint32_t limbs = writer->limbs, shift = (0U - 2 * writer->k) & 63;
    const uint64_t small = (uint64_t)1 << (64 - MEAN_BLOCK_BITS);
    const uint64_t *word = words + (size_t)from * limbs;
    if (limbs == 1) {
#pragma GCC unroll 4
        for (; from < end; from++, word++)
            if ((word[0] >> shift) * FIBONACCI_MULTIPLIER < small)
                break;
        return from;
    }
    for (; from < end; from++, word += limbs)
        if ((word[0] + (word[limbs - 1] >> shift)) * FIBONACCI_MULTIPLIER < small)
            break;
    return from;
}

static void add_words(Encoder *encoder, const uint64_t *words, const uint64_t *counts,
                      uint32_t size)
{
    const Writer *writer = encoder->writer;
    const uint32_t limbs = writer->limbs;
    for (uint32_t from = 0, cut = 0; from < size; from = cut) {
        const uint32_t room = BLOCK_MAX_WORDS - encoder->pending;
        cut = find_cut(writer, words, from + (encoder->pending == 0), min_u32(size, from + room));
        const uint32_t taken = cut - from;
        const bool is_whole = cut < size || taken == room;
        if (is_whole && encoder->pending == 0) {
            encode_block(encoder, words + from * limbs, counts + from, taken);
            continue;
        }
        memcpy(encoder->words + encoder->pending * limbs, words + from * limbs,
               (size_t)taken * limbs * sizeof *words);
        memcpy(encoder->counts + encoder->pending, counts + from, taken * sizeof *counts);
        encoder->pending += taken;
        if (is_whole)
            encode_pending(encoder);
    }
}

static void encode_batch(void *context, const CountBatch *batch)
{
    const Writer *writer = context;
    Encoder *encoder = &writer->encoders[batch->thread];
    encoder->text = batch->text;
    encoder->at_task_head |= batch->starts_task;
    uint32_t head = 0;
    if (encoder->at_task_head) {
        head = find_cut(writer, batch->words, 0, batch->size);
        send_loose(encoder, batch->words, batch->counts, head);
        encoder->at_task_head = head == batch->size;
    }
    add_words(encoder, batch->words + head * writer->limbs, batch->counts + head,
              batch->size - head);
    if (batch->ends_task) {
        send_loose(encoder, encoder->words, encoder->counts, encoder->pending);
        encoder->pending = 0;
    }
}

static bool stitch(void *state, const void *data, size_t size)
{
    Writer *writer = state;
    Encoder *stitcher = &writer->encoders[writer->job->threads];
    for (size_t done = 0; done < size;) {
        const Message *message = (const void *)((const uint8_t *)data + done);
        if (size - done < sizeof *message || size - done < message->size)
            return job_fail(writer->job, "internal error: a table's block arrived in pieces");
        if (message->is_loose) {
            const uint64_t *words = (const void *)(message + 1);
            add_words(stitcher, words, words + message->entry.words * writer->limbs,
                      (uint32_t)message->entry.words);
        } else {
            encode_pending(stitcher);
            put_block(writer, message);
        }
        done += message->size;
    }
    return job_ok(writer->job);
}

/* Returns the one block that holds the encoders, their buffers and the index's open nodes. */
static void *make_buffers(Writer *writer)
{
    const uint64_t count = (uint64_t)writer->job->threads + 1;
    const uint64_t pending_bytes = BLOCK_MAX_WORDS * (writer->limbs + 1) * sizeof(uint64_t);
    const uint64_t message_bytes = sizeof(Message) + block_max_bytes(writer->limbs) + BLOCK_SLACK;
    const uint64_t each = round_up(pending_bytes + message_bytes, CACHE_LINE);
    const uint64_t node_bytes = NODE_MAX_ENTRIES * entry_bytes(writer->limbs);
    writer->encoders = memory_alloc(
        writer->job, 1, count * (sizeof(Encoder) + each) + COUNT_OF(writer->levels) * node_bytes);
    if (!writer->encoders)
        return NULL;
    uint8_t *next = (uint8_t *)(writer->encoders + count);
    for (uint64_t i = 0; i < count; i++, next += each) {
        uint64_t *words = (void *)next;
        writer->encoders[i] = (Encoder){.writer = writer,
                                        .words = words,
                                        .counts = words + BLOCK_MAX_WORDS * writer->limbs,
                                        .message = (void *)(next + pending_bytes)};
    }
    for (uint32_t i = 0; i < COUNT_OF(writer->levels); i++, next += node_bytes)
        writer->levels[i].entries = next;
    return writer->encoders;
}

static TableHeader make_header(CountSource source, TableOptions options)
{
    TableHeader header = {.version = TABLE_VERSION,
                          .k = (uint16_t)source.k,
                          .strand = source.strand == STRAND_FORWARD ? STORED_FORWARD
                                    : source.strand == STRAND_BOTH  ? STORED_BOTH
                                                                    : STORED_CANONICAL,
                          .notes_size = options.notes_size,
                          .notes_checksum = checksum_update(0, options.notes, options.notes_size)};
    memcpy(header.magic, TABLE_MAGIC, TABLE_MAGIC_BYTES);
    header.checksum = header_checksum(&header);
    return header;
}

static bool finish(Writer *writer, const TableHeader *header)
{
    encode_pending(&writer->encoders[writer->job->threads]);
    TableEntry root = {0};
    for (uint32_t height = 0; height < writer->depth; height++) {
        if (writer->levels[height].count == 0)
            continue;
        root = write_node(writer, &writer->levels[height]);
        if (height + 1 < writer->depth)
            add_entry(writer, height + 1, root);
    }
    put_bytes(writer, &root, entry_bytes(writer->limbs));
    TableFooter footer = {.file_size = writer->offset + sizeof footer, .depth = writer->depth};
    for (int i = 0; i <= writer->job->threads; i++) {
        const CountSums sums = writer->encoders[i].sums;
        if (sums.overflowed || __builtin_add_overflow(footer.total, sums.total, &footer.total))
            return job_fail(writer->job, "the counts add up to more than 64 bits can hold");
        footer.largest = max_u64(footer.largest, sums.largest);
    }
    footer.checksum = footer_checksum(header, &root, &footer);
    memcpy(footer.magic, TABLE_END_MAGIC, TABLE_MAGIC_BYTES);
    put_bytes(writer, &footer, sizeof footer);
    return true;
}

bool table_write(Job *job, CountSource source, TableOptions options, Sink sink)
{
    Writer writer = {.job = job, .k = source.k, .limbs = word_limbs(source.k)};
    const TableHeader header = make_header(source, options);
    const CountRequest request = {.visit = encode_batch,
                                  .context = &writer,
                                  .sink = {stitch, &writer},
                                  .bytes_per_word = source.k / 4 + 2,
                                  .sharded = options.sharded,
                                  .reserve = options.reserve};
    const uint64_t buffer = min_u64(OUTPUT_BUFFER, memory_available(job) / 32);
    if (make_buffers(&writer) && text_open_sized(&writer.output, job, sink, buffer)) {
        put_bytes(&writer, &header, sizeof header);
        put_bytes(&writer, options.notes, options.notes_size);
        (void)(source_visit(job, source, &request) && finish(&writer, &header));
    }
    memory_free(job, writer.encoders);
    return text_close(&writer.output);
}

bool table_store(Store *store, CountSource source, Table *table)
{
    const uint64_t start = store->size;
    const TableOptions options = {.reserve = store_reserve(store)};
    return table_write(store->job, source, options, store_sink(store)) &&
           table_open(store->job, bytes_in_store(store, start), table);
}
