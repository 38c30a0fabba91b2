/* Sound as it travels: 48 kHz float, left and right interleaved, full scale at 1. Plain values. */
#pragma once

#include <stdint.h>

#include "matrix/signal/format.h"

#define XP_CHANNELS 2
#define XP_SAMPLES_PER_FRAME_MAX (XP_SAMPLE_RATE / XP_RATE_MIN + 1)
#define XP_CHUNK_SAMPLES 512

/* Sound on the studio's clock. The samples are borrowed. */
typedef struct xp_sound_block {
    const float *samples; /* NULL stands for silence */
    int count;            /* for each channel */
    int64_t first_sample; /* where it belongs against the pictures; before 0 it belongs nowhere */
} xp_sound_block;

/* Sound on a clock of its own, as an item in an xp_queue. One chunk follows on from the last. */
typedef struct xp_sound_chunk {
    int64_t time_ns; /* when a picture simultaneous with its first sample arrived, or would have */
    int count;
    float samples[XP_CHUNK_SAMPLES * XP_CHANNELS];
} xp_sound_chunk;
