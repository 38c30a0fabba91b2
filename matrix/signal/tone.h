/* Line-up tone: 1 kHz, alike on both sides. Any thread; real-time safe; cannot fail. */
#pragma once

#include "matrix/signal/sound.h"

#define XP_TONE_CYCLE (XP_SAMPLE_RATE / 1000) /* samples */

/* Enough tone at EBU R 68's alignment level, -18 dBFS, for any frame to be read straight from. */
typedef struct xp_tone {
    float samples[(XP_SAMPLES_PER_FRAME_MAX + XP_TONE_CYCLE) * XP_CHANNELS];
} xp_tone;

void xp_tone_init(xp_tone *tone);

/* The samples of a frame that starts at `first_sample`. */
static inline const float *xp_tone_from(const xp_tone *tone, int64_t first_sample)
{
    return tone->samples + first_sample % XP_TONE_CYCLE * XP_CHANNELS;
}

/* Writes it at any level. Its phase is zero at sample 0. */
void xp_tone_write(float *out, int count, int64_t first_sample, double peak);
