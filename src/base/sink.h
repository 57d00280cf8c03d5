/* Somewhere that bytes go, in order. */
#ifndef KMERD_BASE_SINK_H
#define KMERD_BASE_SINK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    /* Called by one thread at a time. On failure it has set the job's error. */
    bool (*write)(void *state, const void *data, size_t size);
    void *state;
} Sink;

static inline bool sink_write(Sink sink, const void *data, size_t size)
{
    return size == 0 || sink.write(sink.state, data, size);
}

/* Passes bytes on, and notes that there were some. */
typedef struct {
    Sink target;
    bool wrote;
} WatchedSink;

static inline bool write_watched(void *state, const void *data, size_t size)
{
    WatchedSink *watched = state;
    watched->wrote = true;
    return sink_write(watched->target, data, size);
}

static inline Sink watched_sink(WatchedSink *watched)
{
    return (Sink){write_watched, watched};
}

#endif
