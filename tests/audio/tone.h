/* Sine waves, and measurements of them, for the tests of the sound. */
#pragma once

#include <math.h>

#include "matrix/signal/sound.h"

/* `step` is in cycles a sample. */
static inline void make_sine(float *out, int count, int64_t first, double step, double amplitude)
{
    for (int i = 0; i < count; i++)
        out[2 * i] = out[2 * i + 1] =
            (float)(amplitude * sin(2 * M_PI * step * (double)(first + i)));
}

/* What is left of the left channel once a sine of `step` is predicted away, at its greatest. A
 * steady sine leaves nothing, and a click about its own height. */
static inline double greatest_click(const float *samples, int count, double step)
{
    double twice_cosine = 2 * cos(2 * M_PI * step), greatest = 0;
    for (int i = 1; i + 1 < count; i++)
        greatest = fmax(greatest, fabs(samples[2 * i + 2] + samples[2 * i - 2] -
                                       twice_cosine * samples[2 * i]));
    return greatest;
}

/* THD+N of the left channel in dB: all that is left, over the whole band, once the best sine of
 * `step` is taken from each 50 ms. That is a notch about 20 Hz wide. */
static inline double distortion_db(const float *samples, int count, double step)
{
    enum {
        WINDOW = XP_SAMPLE_RATE / 20
    };
    double signal = 0, rest = 0;
    for (; count >= WINDOW; count -= WINDOW, samples += 2 * WINDOW) {
        double ss = 0, sc = 0, cc = 0, xs = 0, xc = 0, xx = 0;
        for (int i = 0; i < WINDOW; i++) {
            double s = sin(2 * M_PI * step * i), c = cos(2 * M_PI * step * i), x = samples[2 * i];
            ss += s * s, sc += s * c, cc += c * c, xs += x * s, xc += x * c, xx += x * x;
        }
        double fitted = (xs * xs * cc - 2 * xs * xc * sc + xc * xc * ss) / (ss * cc - sc * sc);
        signal += fitted;
        rest += xx - fitted;
    }
    return 10 * log10(fabs(rest) / signal);
}
