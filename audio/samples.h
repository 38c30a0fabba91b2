/* Arithmetic on runs of stereo samples. Pure functions; any thread; cannot fail. */
#pragma once

#include <stddef.h>

#include "matrix/signal/sound.h"

#define XP_RAMP_SAMPLES 240 /* 5 ms: heard as at once, but not as a click */

/* A value for each side. */
typedef struct xp_stereo {
    float left, right;
} xp_stereo;

static inline size_t xp_samples_size(int64_t count)
{
    return (size_t)count * XP_CHANNELS * sizeof(float);
}

/* From 0 to 1 as `at` goes from 0 to XP_RAMP_SAMPLES, with no corner at either end. */
static inline float xp_samples_ramp(int64_t at)
{
    if (at <= 0 || at >= XP_RAMP_SAMPLES)
        return at <= 0 ? 0.0F : 1.0F;
    float part = (float)at / XP_RAMP_SAMPLES;
    return part * part * (3 - 2 * part);
}

/* Copies, with silence in place of NaNs, infinities and values too great to be sound. Returns how
 * many there were. */
int xp_samples_copy_sane(float *out, const float *in, int count);

/* Copies up to XP_CHUNK_SAMPLES of a block, from its sample `from` on. Returns how many. */
int xp_samples_slice(float *out, xp_sound_block block, int from);

/* The greatest magnitude on each side. */
xp_stereo xp_samples_peak(const float *samples, int count);

/* Adds `in` to `sum` while its gain moves from `from` to `to`: evenly over all `count` samples if
 * `gradual`, and otherwise by one ramp at the start. */
void xp_samples_add(float *sum, const float *in, int count, xp_stereo from, xp_stereo to,
                    bool gradual);

/* Makes `samples` start as `before` does and ramp to what it was. Both are a ramp long or more. */
void xp_samples_crossfade(float *samples, const float *before);
