/* Turns any decoded sound into the studio's: 48 kHz stereo floats. Mono goes to both sides at its
 * own level; surround is folded down as ITU-R BS.775 says. For one thread, never a real-time one.
 */
#pragma once

#include <libavutil/frame.h>

#include "matrix/signal/sound.h"

/* Ready when zeroed. */
typedef struct xp_stereo_maker {
    /* What the last call gave, until the next. */
    float *samples;
    int count;
    int64_t time_ns;

    struct SwrContext *resampler;
    AVChannelLayout layout;
    int format, rate;
    unsigned room; /* bytes */
} xp_stereo_maker;

/* Each frame may be of a new kind. NULL gives what is left at the end. */
int xp_stereo_convert(xp_stereo_maker *stereo, const AVFrame *sound, xp_error *err);

/* Leaves it as new. */
void xp_stereo_clear(xp_stereo_maker *stereo);
