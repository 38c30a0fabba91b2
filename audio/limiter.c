#include "audio/limiter.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "audio/samples.h"

#define RELEASE (1.0F / (0.4F * XP_SAMPLE_RATE)) /* each sample: 6 dB comes back in 0.2 s */
#define ROUNDING 1e-6F

enum {
    HOLD = XP_SAMPLE_RATE / 50 /* half a cycle of the lowest bass, which would else be distorted */
};

/* The cut rises at once to what a sample needs, and stays that high until the sample has left the
 * look-ahead. So the mean over the look-ahead, which moves smoothly, is enough for it too. */
static void follow(xp_limiter *limiter, const float *sample, float threshold)
{
    float peak = fmaxf(fabsf(sample[0]), fabsf(sample[1]));
    float needed = peak > threshold ? 1 - threshold / peak + ROUNDING : 0;
    if (needed > 0 && needed > limiter->cut - 2 * XP_LIMITER_DELAY * RELEASE) {
        limiter->cut = fmaxf(limiter->cut, needed);
        limiter->hold = HOLD;
    } else if (limiter->hold > 0) {
        limiter->hold--;
    } else {
        limiter->cut = fmaxf(limiter->cut - RELEASE, 0);
    }
    if (limiter->cut > 0)
        limiter->busy = XP_LIMITER_DELAY;
    else if (limiter->busy > 0)
        limiter->busy--;
}

static float limit(xp_limiter *limiter, float *samples, int count, float threshold)
{
    double sum = 0;
    for (int i = 0; i < XP_LIMITER_DELAY; i++)
        sum += limiter->cuts[i];
    float least = 1;
    for (int i = 0; i < count; i++) {
        const float *ahead = i + XP_LIMITER_DELAY < count
                                 ? samples + (i + XP_LIMITER_DELAY) * XP_CHANNELS
                                 : limiter->waiting + (i + XP_LIMITER_DELAY - count) * XP_CHANNELS;
        follow(limiter, ahead, threshold);
        sum += (double)limiter->cut - limiter->cuts[limiter->oldest];
        limiter->cuts[limiter->oldest] = limiter->cut;
        limiter->oldest = (limiter->oldest + 1) % XP_LIMITER_DELAY;
        float gain = (float)(1 - sum / XP_LIMITER_DELAY);
        samples[2 * i] *= gain;
        samples[2 * i + 1] *= gain;
        least = fminf(least, gain);
    }
    return least;
}

float xp_limiter_run(xp_limiter *limiter, float *samples, int count, float threshold)
{
    assert(count >= XP_LIMITER_DELAY);
    xp_stereo peak = xp_samples_peak(samples, count);
    float last[XP_LIMITER_DELAY * XP_CHANNELS];
    int passing = count - XP_LIMITER_DELAY;
    memcpy(last, samples + passing * XP_CHANNELS, sizeof last);
    memmove(samples + XP_COUNT_OF(last), samples, xp_samples_size(passing));
    memcpy(samples, limiter->waiting, sizeof last);
    memcpy(limiter->waiting, last, sizeof last);
    bool idle = !limiter->busy && peak.left <= threshold && peak.right <= threshold;
    return idle ? 1 : limit(limiter, samples, count, threshold);
}
