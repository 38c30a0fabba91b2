#include "audio/samples.h"

#include <math.h>
#include <string.h>

#define SANE_MAX 1000.0F /* 60 dB over full scale */

int xp_samples_copy_sane(float *out, const float *in, int count)
{
    int insane = 0;
    for (int i = 0; i < count * XP_CHANNELS; i++) {
        bool sane = fabsf(in[i]) <= SANE_MAX; /* false for a NaN */
        out[i] = sane ? in[i] : 0;
        insane += !sane;
    }
    return insane;
}

int xp_samples_slice(float *out, xp_sound_block block, int from)
{
    int count = block.count - from < XP_CHUNK_SAMPLES ? block.count - from : XP_CHUNK_SAMPLES;
    if (block.samples)
        memcpy(out, block.samples + from * XP_CHANNELS, xp_samples_size(count));
    else
        memset(out, 0, xp_samples_size(count));
    return count;
}

static float greater(float a, float b)
{
    return a > b ? a : b; /* fmaxf would be a call, for the sake of NaNs */
}

xp_stereo xp_samples_peak(const float *samples, int count)
{
    xp_stereo peak = {0};
    for (int i = 0; i < count; i++) {
        peak.left = greater(peak.left, fabsf(samples[2 * i]));
        peak.right = greater(peak.right, fabsf(samples[2 * i + 1]));
    }
    return peak;
}

void xp_samples_add(float *sum, const float *in, int count, xp_stereo from, xp_stereo to,
                    bool gradual)
{
    int moving = gradual || count < XP_RAMP_SAMPLES ? count : XP_RAMP_SAMPLES;
    if (from.left == to.left && from.right == to.right)
        moving = 0;
    for (int i = 0; i < moving; i++) {
        float part = gradual ? (float)(i + 1) / (float)count : xp_samples_ramp(i + 1);
        sum[2 * i] += in[2 * i] * (from.left + (to.left - from.left) * part);
        sum[2 * i + 1] += in[2 * i + 1] * (from.right + (to.right - from.right) * part);
    }
    for (int i = moving; i < count; i++) {
        sum[2 * i] += in[2 * i] * to.left;
        sum[2 * i + 1] += in[2 * i + 1] * to.right;
    }
}

void xp_samples_crossfade(float *samples, const float *before)
{
    for (int i = 0; i < XP_RAMP_SAMPLES * XP_CHANNELS; i++)
        samples[i] = before[i] + (samples[i] - before[i]) * xp_samples_ramp(i / XP_CHANNELS + 1);
}
