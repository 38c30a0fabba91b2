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

/* THD+N of the left channel in dB, over the whole band and unweighted. The tone is taken out by two
 * notches with a Q of 25, far narrower than an analyser's, and the first half is left to settle. */
static inline double distortion_db(const float *samples, int count, double step)
{
    double twice_cosine = 2 * cos(2 * M_PI * step), width = sin(2 * M_PI * step) / (2 * 25);
    double memory[2][2] = {{0}}, all = 0, rest = 0;
    for (int i = 0; i < count; i++) {
        double value = samples[2 * i];
        for (int notch = 0; notch < 2; notch++) {
            double *last = memory[notch];
            double now = (value + twice_cosine * last[0] - (1 - width) * last[1]) / (1 + width);
            value = now - twice_cosine * last[0] + last[1];
            last[1] = last[0];
            last[0] = now;
        }
        all += 2 * i < count ? 0 : samples[2 * i] * samples[2 * i];
        rest += 2 * i < count ? 0 : value * value;
    }
    return 10 * log10(rest / all);
}
