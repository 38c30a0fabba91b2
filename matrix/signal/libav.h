/* The edge between the mixer and FFmpeg's libraries: their log and their error codes. Any thread
 * but a real-time one. */
#pragma once

#include <libavutil/rational.h>

#include "matrix/signal/error.h"
#include "matrix/signal/timing.h"

/* Call before each job. From the first call on the libraries print nothing, as they would show
 * stream keys; each thread's first complaint since its last call is kept for xp_libav_fail. */
void xp_libav_begin(void);

/* Fills `err` with the message, a colon, and FFmpeg's reason for `code`. Returns it as a negative
 * errno value. */
int xp_libav_fail(xp_error *err, int code, const char *format, ...) XP_PRINTF(3, 4);

static inline AVRational xp_libav_ratio(xp_ratio ratio)
{
    return (AVRational){ratio.num, ratio.den};
}
