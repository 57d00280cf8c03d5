/* The file: a header, the zoom levels' headers, a summary, a B+ tree of record names, and then for
 * each level a count, its blocks and an R-tree over them. Numbers are little-endian. */
#include "near/bigwig.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "near/bigwig_blocks.h"

#include <stdlib.h>

#define FILE_MAGIC 0x888ffc26U
#define NAME_TREE_MAGIC 0x78ca8c91U
#define BLOCK_TREE_MAGIC 0x2468ace0U
#define FORMAT_VERSION 4U
#define HEADER_BYTES 64U
#define ZOOM_HEADER_BYTES 24U
#define NAME_TREE_HEADER_BYTES 32U
#define BLOCK_TREE_HEADER_BYTES 48U
#define NODE_HEADER_BYTES 4U
#define FANOUT_BITS 8U
#define FANOUT (1U << FANOUT_BITS)

/* Both trees are written root first. A slot at height h stands for FANOUT^h items, and every node
 * but the last of its height is full. */
typedef struct {
    uint64_t items, leaf_slot_bytes, inner_slot_bytes;
    uint64_t offset; /* of the root */
} Tree;

typedef struct {
    uint32_t bin;
    const BigwigBlock *blocks;
    uint64_t count, items, bytes;
    uint64_t offset, index_offset;
    Tree tree;
} Level;

typedef struct {
    Job *job;
    const Genome *genome;
    BigwigBlocks blocks;
    uint32_t *by_name;
    Tree names;
    Level levels[BIGWIG_LEVELS];
    uint32_t level_count;
    Text text;
} Writer;

static void put(Writer *writer, uint64_t value, size_t bytes)
{
    text_append(&writer->text, &value, bytes);
}

static uint64_t tree_slots(const Tree *tree, uint32_t height)
{
    return divide_up(tree->items, (uint64_t)1 << FANOUT_BITS * height);
}

static uint32_t tree_height(const Tree *tree)
{
    uint32_t height = 0;
    while (tree_slots(tree, height) > FANOUT)
        height++;
    return height;
}

static uint64_t slot_bytes(const Tree *tree, uint32_t height)
{
    return height ? tree->inner_slot_bytes : tree->leaf_slot_bytes;
}

/* Where the nodes below `height` start; for 0, where the tree ends. */
static uint64_t offset_below(const Tree *tree, uint32_t height)
{
    uint64_t offset = tree->offset;
    for (uint32_t above = height; above <= tree_height(tree); above++)
        offset += max_u64(tree_slots(tree, above + 1), 1) * NODE_HEADER_BYTES +
                  tree_slots(tree, above) * slot_bytes(tree, above);
    return offset;
}

static uint64_t child_offset(const Tree *tree, uint32_t height, uint64_t slot)
{
    return offset_below(tree, height) +
           slot * (NODE_HEADER_BYTES + FANOUT * slot_bytes(tree, height - 1));
}

/* Starts a node if `slot` is its first, and says whether the slot exists. */
static bool open_slot(Writer *writer, const Tree *tree, uint32_t height, uint64_t slot)
{
    const uint64_t slots = tree_slots(tree, height);
    if (slot == 0 || (slot % FANOUT == 0 && slot < slots)) {
        put(writer, height == 0, 2);
        put(writer, min_u64(slots - slot, FANOUT), 2);
    }
    return slot < slots;
}

static void write_names(Writer *writer)
{
    const Tree *tree = &writer->names;
    const uint64_t key_bytes = tree->leaf_slot_bytes - 8;
    put(writer, NAME_TREE_MAGIC, 4);
    put(writer, clamp_u64(tree->items, 1, FANOUT), 4);
    put(writer, key_bytes, 4);
    put(writer, 8, 4);
    put(writer, tree->items, 8);
    put(writer, 0, 8);
    for (uint32_t height = tree_height(tree) + 1; height-- > 0;)
        for (uint64_t slot = 0; open_slot(writer, tree, height, slot); slot++) {
            const uint32_t record = writer->by_name[slot << FANOUT_BITS * height];
            text_string(&writer->text, genome_name(writer->genome, record));
            for (uint64_t i = genome_name_length(writer->genome, record); i < key_bytes; i++)
                text_char(&writer->text, 0);
            put(writer,
                height ? child_offset(tree, height, slot)
                       : record | genome_record_length(writer->genome, record) << 32,
                8);
        }
}

/* Blocks are in order and don't overlap, so the first and last of a run bound it. */
static void put_span(Writer *writer, const Level *level, uint64_t first, uint64_t count)
{
    BigwigSpan span = {0};
    if (level->count) {
        span = level->blocks[min_u64(first + count, level->count) - 1].span;
        span.first_record = level->blocks[first].span.first_record;
        span.start = level->blocks[first].span.start;
    }
    text_append(&writer->text, &span, sizeof span);
}

static uint64_t count_bytes(const Level *level)
{
    return level->bin ? 4 : 8;
}

static void write_index(Writer *writer, const Level *level)
{
    const Tree *tree = &level->tree;
    put(writer, BLOCK_TREE_MAGIC, 4);
    put(writer, FANOUT, 4);
    put(writer, level->count, 8);
    put_span(writer, level, 0, level->count);
    put(writer, level->index_offset, 8);
    put(writer, BIGWIG_BLOCK_ITEMS, 4);
    put(writer, 0, 4);
    uint64_t offset = level->offset + count_bytes(level);
    for (uint32_t height = tree_height(tree) + 1; height-- > 0;)
        for (uint64_t slot = 0; open_slot(writer, tree, height, slot); slot++) {
            put_span(writer, level, slot << FANOUT_BITS * height,
                     (uint64_t)1 << FANOUT_BITS * height);
            put(writer, height ? child_offset(tree, height, slot) : offset, 8);
            if (height == 0) {
                put(writer, level->blocks[slot].size, 8);
                offset += level->blocks[slot].size;
            }
        }
}

static void copy_block(Writer *writer, const BigwigBlock *block)
{
    for (size_t done = 0; done < block->size; done += TEXT_MAX_RESERVE) {
        const size_t size = min_u64(block->size - done, TEXT_MAX_RESERVE);
        char *room = text_reserve(&writer->text, size);
        if (!read_fully_at(writer->job, writer->blocks.scratch, writer->job->tmp_dir,
                           block->scratch_offset + done, room, size))
            return;
        text_commit(&writer->text, room + size);
    }
}

/* A zoom level is kept if it has at most half the items of the one kept before. */
static void choose_levels(Writer *writer)
{
    const BigwigBlocks *blocks = &writer->blocks;
    for (uint64_t index = 0, next = 0; index < BIGWIG_LEVELS; index++) {
        Level level = {.bin = index ? bigwig_bin((uint32_t)index) : 0,
                       .blocks = blocks->count ? blocks->items + next : NULL};
        for (; next < blocks->count && blocks->items[next].level == index; next++) {
            level.count++;
            level.items += blocks->items[next].items;
            level.bytes += blocks->items[next].size;
        }
        if (index == 0 ||
            (level.items && level.items <= writer->levels[writer->level_count - 1].items / 2))
            writer->levels[writer->level_count++] = level;
    }
}

static void write_file(Writer *writer)
{
    const uint64_t summary_offset = HEADER_BYTES + (writer->level_count - 1) * ZOOM_HEADER_BYTES;
    const uint64_t names_offset = summary_offset + sizeof(BigwigSummary);
    Level *levels = writer->levels, *end = levels + writer->level_count;
    writer->names.offset = names_offset + NAME_TREE_HEADER_BYTES;
    for (Level *level = levels; level < end; level++) {
        level->offset = offset_below(level == levels ? &writer->names : &level[-1].tree, 0);
        level->index_offset = level->offset + count_bytes(level) + level->bytes;
        level->tree = (Tree){level->count, sizeof(BigwigSpan) + 16, sizeof(BigwigSpan) + 8,
                             level->index_offset + BLOCK_TREE_HEADER_BYTES};
    }
    put(writer, FILE_MAGIC, 4);
    put(writer, FORMAT_VERSION, 2);
    put(writer, writer->level_count - 1, 2);
    put(writer, names_offset, 8);
    put(writer, levels->offset, 8);
    put(writer, levels->index_offset, 8);
    put(writer, 0, 4); /* bigBed's field counts */
    put(writer, 0, 8); /* and its schema */
    put(writer, summary_offset, 8);
    put(writer, BIGWIG_MAX_BLOCK, 4);
    put(writer, 0, 8); /* no extension */
    for (const Level *level = levels + 1; level < end; level++) {
        put(writer, level->bin, 8);
        put(writer, level->offset, 8);
        put(writer, level->index_offset, 8);
    }
    text_append(&writer->text, &writer->blocks.summary, sizeof(BigwigSummary));
    write_names(writer);
    for (const Level *level = levels; level < end; level++) {
        put(writer, level->bin ? level->items : level->count, count_bytes(level));
        for (uint64_t i = 0; i < level->count; i++)
            copy_block(writer, &level->blocks[i]);
        write_index(writer, level);
    }
    put(writer, FILE_MAGIC, 4);
}

static int compare_names(const void *left, const void *right, void *writer)
{
    const Genome *genome = ((const Writer *)writer)->genome;
    return strcmp(genome_name(genome, *(const uint32_t *)left),
                  genome_name(genome, *(const uint32_t *)right));
}

static bool sort_names(Writer *writer, uint64_t record_count)
{
    uint64_t longest = 1;
    writer->by_name = memory_alloc(writer->job, record_count, sizeof *writer->by_name);
    if (!writer->by_name)
        return false;
    for (uint32_t record = 0; record < record_count; record++) {
        writer->by_name[record] = record;
        longest = max_u64(longest, genome_name_length(writer->genome, record));
    }
    qsort_r(writer->by_name, record_count, sizeof *writer->by_name, compare_names, writer);
    writer->names = (Tree){record_count, longest + 8, longest + 8, 0};
    return true;
}

bool bigwig_check(Job *job, const Genome *genome, uint64_t record_count)
{
    if (record_count > UINT32_MAX)
        return job_fail(job, "bigWig cannot hold 2^32 records or more; write bedGraph instead");
    for (uint64_t record = 0; record < record_count; record++)
        if (genome_record_length(genome, record) > UINT32_MAX)
            return job_fail(
                job, "%s has 2^32 bases or more, which bigWig cannot hold; write bedGraph instead",
                genome_name(genome, record));
    return true;
}

bool bigwig_write(Job *job, Sink sink, const Genome *genome, uint64_t record_count,
                  BigwigSource *source, void *context)
{
    if (!bigwig_check(job, genome, record_count))
        return false;
    Writer writer = {.job = job, .genome = genome};
    if (bigwig_blocks_make(job, genome, genome->record_starts[record_count], source, context,
                           &writer.blocks) &&
        sort_names(&writer, record_count) && text_open(&writer.text, job, sink)) {
        progress_stage(&job->progress, "writing", 0);
        choose_levels(&writer);
        write_file(&writer);
        text_close(&writer.text);
    }
    memory_free(job, writer.by_name);
    bigwig_blocks_free(job, &writer.blocks);
    return job_ok(job);
}
