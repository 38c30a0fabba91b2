/* The bounded queue and thread between the frame loop and a sink that may wait. It opens and closes
 * the sink as takes come and go, and when live it keeps trying after a failure. Calls are for the
 * frame thread and are real-time safe, unless they say otherwise. */
#pragma once

#include "engine/outputs/pairing.h"
#include "engine/outputs/recordings.h"

typedef struct xp_worker xp_worker;

typedef enum xp_link {
    XP_LINK_CLOSED, /* or still opening */
    XP_LINK_OPEN,
    XP_LINK_FAILED, /* until it has been opened and written to again */
} xp_link;

typedef struct xp_worker_status {
    xp_link link;
    int64_t written, dropped; /* frames */
    int waiting, pictures;    /* frames in the queue, and pictures not yet released */
} xp_worker_status;

/* Main thread. `kind`, `self` and `sink` must outlive it. NULL when out of memory. */
xp_worker *xp_worker_create(const xp_sink_kind *kind, void *self, xp_sink *sink, int capacity,
                            size_t pair_size);

/* Main thread. */
int xp_worker_start(xp_worker *worker, xp_error *err);

/* Takes over the pair's picture. When the queue is full the frame is dropped. */
void xp_worker_push(xp_worker *worker, xp_pair *pair);

/* Nothing more will be pushed for this take, or any before it. */
void xp_worker_end_take(xp_worker *worker, int64_t take);

xp_worker_status xp_worker_look(const xp_worker *worker);

/* The oldest failure not yet told, or 0. */
int xp_worker_failure(xp_worker *worker, xp_error *err);

/* For a render: sleeps until another frame has left the queue. */
void xp_worker_await(xp_worker *worker);

/* Any thread. The files that it has made, the newest first; valid until it is destroyed. */
const xp_recording *xp_worker_recordings(const xp_worker *worker);

/* Main thread. Asks it to write what is queued, close the sink and end. */
void xp_worker_stop(xp_worker *worker);

/* Main thread. Stops it and waits: for as long as it takes in a render, but live only while it is
 * getting somewhere. False if it is stuck in the kernel, on a dead disk or name server. It is then
 * abandoned, and it, `self` and `sink` must never be freed. */
bool xp_worker_join(xp_worker *worker);

/* Main thread, once it is joined. Clears *worker. */
void xp_worker_destroy(xp_worker **worker);
