/* The thread that takes in a live source: it connects, decodes and conforms, and connects again for
 * ever. The main thread creates and destroys it, and the frame thread takes what it has received.
 */
#pragma once

#include "matrix/sources/read/reader.h"
#include "matrix/sources/source.h"
#include "matrix/synchroniser.h"

typedef struct xp_receiver xp_receiver;

/* Copies all that it needs of its arguments. On failure *receiver is NULL. */
int xp_receiver_create(xp_receiver **receiver, const xp_source_setup *setup,
                       const xp_reading *terms, xp_error *err);

/* Asks the thread to end, without waiting. */
void xp_receiver_stop(xp_receiver *self);

/* Once nothing else holds its pictures. A thread that is stuck, as in looking up a name, is
 * abandoned after a second. Clears *receiver. */
void xp_receiver_destroy(xp_receiver **receiver);

/* The rest are real-time safe. This gives the next picture, with its reference, if one has come. */
bool xp_receiver_take_picture(xp_receiver *self, xp_arrival *arrival);

/* Why it last failed to connect, or lost the connection, if that is news. */
bool xp_receiver_take_trouble(xp_receiver *self, xp_error *why);

/* Of xp_sound_chunk. Borrowed. */
xp_queue *xp_receiver_sound(xp_receiver *self);

/* When sound last came from a source that has no picture; otherwise 0. */
int64_t xp_receiver_sound_only_ns(const xp_receiver *self);
