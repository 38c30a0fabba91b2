/* Takes rows of a BT.601 picture to the waveform's sample rate, band-limiting them on the way. The
 * caller owns it; one thread at a time; only creating allocates or fails. */
#pragma once

#include "engine/composite/loops.h"
#include "engine/composite/settings.h"
#include "matrix/signal/cpu.h"
#include "matrix/signal/frame.h"
#include "matrix/signal/line_standard.h"

#define XP_LINE_SAMPLES_MAX 1408 /* a whole line at the highest rate, and then some */

typedef struct xp_sampler xp_sampler;

/* The rate is at least that of the pixels. NULL when out of memory. */
xp_sampler *xp_sampler_create(const xp_line_standard *standard, double samples_per_us, xp_cpu cpu);

/* Clears *sampler. */
void xp_sampler_destroy(xp_sampler **sampler);

/* `count` samples of each plane, all within the row, and the first at pixel `position`. The rest of
 * the last XP_LOOP_GROUP is there, but means nothing. Black if the picture is NULL or has no such
 * row. Valid until the next call. */
xp_baseband xp_sampler_run(xp_sampler *sampler, const xp_frame *picture, int row, double position,
                           int count, xp_chroma_steering steering,
                           const xp_encoder_settings *settings);
