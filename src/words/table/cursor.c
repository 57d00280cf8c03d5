#include "words/table/cursor.h"

#include "base/memory.h"
#include "words/table/block.h"

#define READ_AHEAD (32 * KIB)
/* A block that starts this soon after the last read shows that the reader is moving through. */
#define NEARBY (12 * KIB)

static uint64_t node_capacity(const Table *table)
{
    return min_u64(NODE_MAX_ENTRIES, table->root.words) * entry_bytes(word_limbs(table->k));
}

static uint64_t window_capacity(const Table *table)
{
    return min_u64(max_u64(READ_AHEAD, block_max_bytes(word_limbs(table->k))), table->bytes.size);
}

static uint64_t buffer_capacity(const Table *table, uint32_t most_wanted)
{
    return min_u64(BLOCK_MAX_WORDS + most_wanted, table->root.words) + 1;
}

uint64_t cursor_bytes(const Table *table, uint32_t most_wanted)
{
    const uint64_t buffers =
        buffer_capacity(table, most_wanted) * (word_limbs(table->k) + 1) * sizeof(uint64_t);
    return round_up(sizeof(Cursor) + buffers + table->footer.depth * node_capacity(table) +
                        window_capacity(table) + BLOCK_SLACK,
                    CACHE_LINE);
}

Cursor *cursor_init(void *memory, Job *job, const Table *table, uint32_t most_wanted)
{
    Cursor *cursor = memory;
    const uint64_t capacity = buffer_capacity(table, most_wanted);
    *cursor = (Cursor){.job = job, .table = table, .limbs = word_limbs(table->k)};
    cursor->words = cursor->word_buffer = (uint64_t *)(void *)(cursor + 1);
    cursor->counts = cursor->count_buffer = cursor->word_buffer + capacity * cursor->limbs;
    uint8_t *next = (uint8_t *)(cursor->count_buffer + capacity);
    for (uint32_t level = 0; level < table->footer.depth; level++, next += node_capacity(table))
        cursor->path[level].entries = next;
    cursor->window = next;
    return cursor;
}

static const TableEntry *entry_at(const Cursor *cursor, const CursorNode *node, uint32_t index)
{
    return (const void *)(node->entries + index * entry_bytes(cursor->limbs));
}

/* The first word after the node's current entry. */
static const uint64_t *limit_within(const Cursor *cursor, const CursorNode *node)
{
    return node->index + 1 < node->count ? entry_at(cursor, node, node->index + 1)->first
                                         : node->limit;
}

static bool is_before(const Cursor *cursor, const uint64_t *word, const uint64_t *limit)
{
    return !limit || word_compare(word, limit, cursor->limbs) < 0;
}

static bool lies_in_table(const Table *table, const TableEntry *entry)
{
    return entry->offset <= table->bytes.size && entry->size <= table->bytes.size - entry->offset;
}

/* The entries must split the parent's words, in order and within the parent's range. */
static bool node_is_sound(const Cursor *cursor, const CursorNode *node, const TableEntry *parent)
{
    const uint64_t unused = ~word_last_mask(cursor->table->k);
    uint64_t left = parent->words;
    for (uint32_t i = 0; i < node->count; i++) {
        const TableEntry *entry = entry_at(cursor, node, i);
        const uint64_t *next =
            i + 1 < node->count ? entry_at(cursor, node, i + 1)->first : node->limit;
        if (entry->words == 0 || entry->words > left || entry->first[cursor->limbs - 1] & unused ||
            !is_before(cursor, entry->first, next))
            return false;
        left -= entry->words;
    }
    return left == 0 && word_equal(entry_at(cursor, node, 0)->first, parent->first, cursor->limbs);
}

/* Makes path[level] the node that the level above points to. */
static CursorNode *load_node(Cursor *cursor, uint32_t level)
{
    const Table *table = cursor->table;
    CursorNode *node = &cursor->path[level];
    if (level < cursor->loaded)
        return node;
    const TableEntry *parent = level ? entry_at(cursor, node - 1, node[-1].index) : &table->root;
    node->limit = level ? limit_within(cursor, node - 1) : NULL;
    node->count = (uint32_t)(parent->size / entry_bytes(cursor->limbs));
    node->index = 0;
    if (parent->size > node_capacity(table) || parent->size % entry_bytes(cursor->limbs) != 0 ||
        !lies_in_table(table, parent) ||
        !bytes_read(cursor->job, &table->bytes, parent->offset, node->entries, parent->size) ||
        checksum_update(0, node->entries, parent->size) != parent->checksum ||
        !node_is_sound(cursor, node, parent)) {
        (void)table_fail_damaged(cursor->job, table, "index", parent->offset);
        return NULL;
    }
    cursor->loaded = level + 1;
    return node;
}

static void choose_entry(Cursor *cursor, uint32_t level, uint32_t index)
{
    if (cursor->path[level].index != index)
        cursor->loaded = level + 1;
    cursor->path[level].index = index;
}

static const uint8_t *fetch_block(Cursor *cursor, const TableEntry *entry)
{
    const Table *table = cursor->table;
    if (entry->size > window_capacity(table) || !lies_in_table(table, entry))
        return NULL;
    const uint64_t end = cursor->window_offset + cursor->window_size;
    if (entry->offset < cursor->window_offset || entry->offset + entry->size > end) {
        const bool moves_through =
            end > 0 && entry->offset >= cursor->window_offset && entry->offset < end + NEARBY;
        const uint64_t size =
            moves_through ? min_u64(window_capacity(table), table->bytes.size - entry->offset)
                          : entry->size;
        cursor->window_size = 0;
        if (!bytes_read(cursor->job, &table->bytes, entry->offset, cursor->window, size))
            return NULL;
        cursor->window_offset = entry->offset;
        cursor->window_size = size;
    }
    return cursor->window + (entry->offset - cursor->window_offset);
}

static void empty_buffer(Cursor *cursor)
{
    cursor->words = cursor->word_buffer;
    cursor->counts = cursor->count_buffer;
    cursor->size = cursor->buffered = 0;
    cursor->limit = NULL;
}

/* Adds the block that the path leads to. */
static void append_block(Cursor *cursor)
{
    const Table *table = cursor->table;
    const CursorNode *leaf = &cursor->path[table->footer.depth - 1];
    const TableEntry *entry = entry_at(cursor, leaf, leaf->index);
    const uint8_t *block = entry->words <= BLOCK_MAX_WORDS ? fetch_block(cursor, entry) : NULL;
    uint64_t *words = cursor->word_buffer + cursor->buffered * cursor->limbs;
    cursor->limit = limit_within(cursor, leaf);
    if (!block || checksum_update(0, block, entry->size) != entry->checksum ||
        !block_decode(cursor->job->simd, table->k, entry, block, words,
                      cursor->count_buffer + cursor->buffered) ||
        !is_before(cursor, words + (entry->words - 1) * cursor->limbs, cursor->limit)) {
        (void)table_fail_damaged(cursor->job, table, "block", entry->offset);
        empty_buffer(cursor);
        return;
    }
    cursor->buffered += (uint32_t)entry->words;
    cursor->size += (uint32_t)entry->words;
}

/* There is a next block whenever `limit` is set. */
static bool step_to_next_block(Cursor *cursor)
{
    const uint32_t depth = cursor->table->footer.depth;
    uint32_t level = depth - 1;
    while (cursor->path[level].index + 1 == cursor->path[level].count)
        level--;
    choose_entry(cursor, level, cursor->path[level].index + 1);
    while (++level < depth)
        if (!load_node(cursor, level))
            return false;
    return true;
}

void cursor_refill(Cursor *cursor, uint32_t wanted)
{
    cursor->words = memmove(cursor->word_buffer, cursor->words,
                            (size_t)cursor->size * cursor->limbs * sizeof(uint64_t));
    cursor->counts = memmove(cursor->count_buffer, cursor->counts, cursor->size * sizeof(uint64_t));
    cursor->buffered = cursor->size;
    while (cursor->size < wanted && cursor->limit) {
        if (step_to_next_block(cursor))
            append_block(cursor);
        else
            empty_buffer(cursor);
    }
}

/* The last entry that does not start after `word`, or the first. */
static uint32_t find_entry(const Cursor *cursor, const CursorNode *node, const uint64_t *word)
{
    uint32_t index = 0;
    for (uint32_t span = node->count; span > 1; span -= span / 2) {
        const uint64_t *first = entry_at(cursor, node, index + span / 2)->first;
        /* Ties are rare, and the usual case must not branch: it cannot be predicted. */
        const bool reaches =
            first[0] == word[0] ? !is_before(cursor, word, first) : first[0] < word[0];
        index += span / 2 & (0U - reaches);
    }
    return index;
}

static void descend_to(Cursor *cursor, const uint64_t *word)
{
    empty_buffer(cursor);
    for (uint32_t level = 0; level < cursor->table->footer.depth; level++) {
        const CursorNode *node = load_node(cursor, level);
        if (!node)
            return;
        choose_entry(cursor, level, word ? find_entry(cursor, node, word) : 0);
    }
    if (cursor->table->footer.depth > 0)
        append_block(cursor);
}

void cursor_seek(Cursor *cursor, const uint64_t *word)
{
    if (!word || cursor->buffered == 0 || is_before(cursor, word, cursor->word_buffer) ||
        !is_before(cursor, word, cursor->limit))
        descend_to(cursor, word);
    cursor->words = cursor->word_buffer;
    cursor->counts = cursor->count_buffer;
    cursor->size = cursor->buffered;
    if (word)
        cursor_skip(cursor,
                    (uint32_t)words_below(cursor->words, cursor->size, word, cursor->limbs));
}

bool cursor_sample(Cursor *cursor, uint64_t rank, uint64_t *word)
{
    empty_buffer(cursor);
    for (uint32_t level = 0; level < cursor->table->footer.depth; level++) {
        const CursorNode *node = load_node(cursor, level);
        if (!node)
            return false;
        uint32_t index = 0;
        while (index + 1 < node->count && rank >= entry_at(cursor, node, index)->words)
            rank -= entry_at(cursor, node, index++)->words;
        choose_entry(cursor, level, index);
        word_copy(word, entry_at(cursor, node, index)->first, cursor->limbs);
    }
    return true;
}

bool cursors_make(Job *job, Cursors *cursors, const Table *tables, uint64_t table_count,
                  uint32_t most_wanted, int threads, uint64_t extra, uint64_t reserve)
{
    *cursors = (Cursors){.table_count = table_count};
    uint64_t bytes = 0;
    for (uint64_t i = 0; i < table_count; i++)
        bytes += cursor_bytes(&tables[i], most_wanted);
    const uint64_t each = bytes + table_count * sizeof(Cursor *) + extra;
    reserve += 64 * KIB; /* for rounding to pages */
    if (!memory_require(job, reserve + each))
        return false;
    const uint64_t count =
        clamp_u64((memory_available(job) - reserve) / 4 * 3 / each, 1, (uint64_t)threads);
    cursors->threads = (int)count;
    cursors->all = memory_alloc(job, count * table_count, sizeof(Cursor *));
    cursors->memory = memory_alloc(job, count, bytes);
    if (!cursors->all || !cursors->memory)
        return false;
    uint8_t *next = cursors->memory;
    for (uint64_t i = 0; i < count * table_count; i++) {
        cursors->all[i] = cursor_init(next, job, &tables[i % table_count], most_wanted);
        next += cursor_bytes(&tables[i % table_count], most_wanted);
    }
    return true;
}

void cursors_free(Job *job, Cursors *cursors)
{
    memory_free(job, cursors->all);
    memory_free(job, cursors->memory);
    *cursors = (Cursors){0};
}
