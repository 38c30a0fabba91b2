/* The last few seconds of one sound, addressed by sample number: what a delay reads from, and where
 * sound waits for its turn. What was never written, or is no longer kept, reads as silence.
 * Embedded in its owner; one thread at a time. Only xp_track_init allocates or fails. */
#pragma once

#include "matrix/signal/sound.h"

typedef struct xp_track {
    float *ring;
    int length;
    int64_t end; /* after the latest sample written */
} xp_track;

/* Keeps `length` samples. -ENOMEM. */
int xp_track_init(xp_track *track, int length);

void xp_track_release(xp_track *track);

/* Adds to it, or overwrites. Returns how many values were not sound and were silenced. */
int xp_track_write(xp_track *track, xp_sound_block block);

/* False, with `out` untouched, if it has none of these samples: silence costs nothing. */
bool xp_track_read(const xp_track *track, float *out, int count, int64_t first_sample);
