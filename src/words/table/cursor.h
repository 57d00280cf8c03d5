/* One thread's place in a table. It reads and checks only the nodes and blocks that it visits. On
 * any fault it sets the job's error and behaves as if the table ended there. */
#ifndef KMERD_WORDS_TABLE_CURSOR_H
#define KMERD_WORDS_TABLE_CURSOR_H

#include "engine/sort.h"
#include "words/table/table.h"

typedef struct {
    uint8_t *entries;
    uint32_t count, index;
    const uint64_t *limit; /* the first word after the node; NULL at the table's end */
} CursorNode;

typedef struct {
    /* The decoded words from the cursor's place on. */
    _Alignas(CACHE_LINE) const uint64_t *words;
    const uint64_t *counts;
    uint32_t size;

    uint32_t limbs;
    Job *job;
    const Table *table;
    uint64_t *word_buffer, *count_buffer;
    uint32_t buffered;
    const uint64_t *limit; /* the first word after the buffer; NULL at the table's end */

    CursorNode path[TABLE_MAX_DEPTH]; /* from the root down */
    uint32_t loaded;                  /* the nodes of `path` that are current */

    uint8_t *window;
    uint64_t window_offset, window_size;
} Cursor;

/* `most_wanted` is the most that cursor_fill will be asked for. A multiple of CACHE_LINE. */
uint64_t cursor_bytes(const Table *table, uint32_t most_wanted);

/* Makes a cursor in `memory`, which has cursor_bytes and is aligned. A seek must come first. */
Cursor *cursor_init(void *memory, Job *job, const Table *table, uint32_t most_wanted);

/* Moves to the first word that is not below `word`; NULL is the table's start. */
void cursor_seek(Cursor *cursor, const uint64_t *word);

/* Copies the first word of the block that holds the word of this rank. A seek must follow. */
bool cursor_sample(Cursor *cursor, uint64_t rank, uint64_t *word);

void cursor_refill(Cursor *cursor, uint32_t wanted);

/* Makes `size` at least `wanted` unless the table ends sooner; false if no word is left. */
ALWAYS_INLINE bool cursor_fill(Cursor *cursor, uint32_t wanted)
{
    if (cursor->size < wanted && cursor->limit)
        cursor_refill(cursor, wanted);
    return cursor->size > 0;
}

ALWAYS_INLINE void cursor_skip(Cursor *cursor, uint32_t count)
{
    cursor->words += count * cursor->limbs;
    cursor->counts += count;
    cursor->size -= count;
}

/* Walks on to the first word that is not below `word`, for one that is likely to be near. */
ALWAYS_INLINE bool cursor_reach(Cursor *cursor, const uint64_t *word, uint32_t limbs)
{
    while (cursor_fill(cursor, 1)) {
        uint32_t passed = 0;
        while (passed < cursor->size &&
               word_compare(cursor->words + passed * limbs, word, limbs) < 0)
            passed++;
        cursor_skip(cursor, passed);
        if (cursor->size > 0)
            return true;
    }
    return false;
}

/* A cursor for each thread and table. */
typedef struct {
    int threads;
    uint64_t table_count;
    uint8_t *memory;
    Cursor **all; /* [thread][table] */
} Cursors;

/* Takes as many threads, up to `threads`, as leave `reserve` bytes free when each needs `extra`
 * bytes besides. cursors_free must follow, even if this fails. */
bool cursors_make(Job *job, Cursors *cursors, const Table *tables, uint64_t table_count,
                  uint32_t most_wanted, int threads, uint64_t extra, uint64_t reserve);
void cursors_free(Job *job, Cursors *cursors);

ALWAYS_INLINE Cursor **cursors_of(const Cursors *cursors, int thread)
{
    return cursors->all + (uint64_t)thread * cursors->table_count;
}

#endif
