#include "audio/loudness.h"

#include <ebur128.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "audio/decibel.h"
#include "audio/samples.h"

enum {
    MODES = EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_TRUE_PEAK | EBUR128_MODE_HISTOGRAM,
    LONGEST_WINDOW = 4 * XP_SAMPLE_RATE, /* after this much silence, more changes no reading */
};

struct xp_loudness {
    ebur128_state *state;
    int interval, since_renewal, silent_for;
    atomic_bool reset_wanted;
    _Atomic double integrated, short_term, momentary, range, true_peak;
};

xp_loudness *xp_loudness_create(int interval)
{
    xp_loudness *loudness = calloc(1, sizeof *loudness);
    if (!loudness)
        return NULL;
    loudness->interval = interval;
    loudness->state = ebur128_init(XP_CHANNELS, XP_SAMPLE_RATE, MODES);
    if (loudness->state)
        xp_loudness_renew(loudness);
    else
        xp_loudness_destroy(&loudness);
    return loudness;
}

void xp_loudness_destroy(xp_loudness **loudness)
{
    if (*loudness && (*loudness)->state)
        ebur128_destroy(&(*loudness)->state);
    free(*loudness);
    *loudness = NULL;
}

static double ask(xp_loudness *loudness, int (*question)(ebur128_state *, double *))
{
    double answer = XP_SILENCE_DB;
    question(loudness->state, &answer);
    return fmax(answer, XP_SILENCE_DB);
}

void xp_loudness_renew(xp_loudness *loudness)
{
    double left = 0, right = 0;
    ebur128_true_peak(loudness->state, 0, &left);
    ebur128_true_peak(loudness->state, 1, &right);
    loudness->true_peak = xp_gain_to_db(fmax(left, right));
    loudness->integrated = ask(loudness, ebur128_loudness_global);
    loudness->short_term = ask(loudness, ebur128_loudness_shortterm);
    loudness->momentary = ask(loudness, ebur128_loudness_momentary);
    loudness->range = ask(loudness, ebur128_loudness_range);
    loudness->since_renewal = 0;
}

static void start_afresh(xp_loudness *loudness)
{
    ebur128_state *fresh = ebur128_init(XP_CHANNELS, XP_SAMPLE_RATE, MODES);
    if (!fresh)
        return;
    ebur128_destroy(&loudness->state);
    loudness->state = fresh;
    xp_loudness_renew(loudness);
}

void xp_loudness_measure(xp_loudness *loudness, const float *samples, int count)
{
    if (atomic_exchange(&loudness->reset_wanted, false))
        start_afresh(loudness);
    xp_stereo peak = xp_samples_peak(samples, count);
    if (peak.left > 0 || peak.right > 0)
        loudness->silent_for = 0;
    else if (loudness->silent_for > LONGEST_WINDOW)
        return;
    else
        loudness->silent_for += count;
    ebur128_add_frames_float(loudness->state, samples, (size_t)count);
    loudness->since_renewal += count;
    if (loudness->since_renewal >= loudness->interval || loudness->silent_for > LONGEST_WINDOW)
        xp_loudness_renew(loudness);
}

void xp_loudness_reset(xp_loudness *loudness)
{
    loudness->reset_wanted = true;
}

xp_loudness_reading xp_loudness_read(const xp_loudness *loudness)
{
    return (xp_loudness_reading){loudness->integrated, loudness->short_term, loudness->momentary,
                                 loudness->range, loudness->true_peak};
}
