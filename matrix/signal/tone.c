#include "matrix/signal/tone.h"

#include <math.h>

#define ALIGNMENT_DBFS (-18.0)

void xp_tone_init(xp_tone *tone)
{
    xp_tone_write(tone->samples, XP_SAMPLES_PER_FRAME_MAX + XP_TONE_CYCLE, 0,
                  pow(10, ALIGNMENT_DBFS / 20));
}

void xp_tone_write(float *out, int count, int64_t first_sample, double peak)
{
    const int cycle = XP_TONE_CYCLE;
    for (int i = 0; i < count; i++) {
        double turn = (double)((first_sample + i) % cycle) / cycle;
        out[2 * i] = out[2 * i + 1] = (float)(peak * sin(2 * M_PI * turn));
    }
}
