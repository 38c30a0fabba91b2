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
    SILENT_PIECE = 1024,
};

struct xp_loudness {
    ebur128_state *state;
    int interval, since_renewal;
    /* Silence is as dear to measure as sound, and changes nothing while the meter is at rest: at
     * first, and after LONGEST_WINDOW of it. It is then only counted, in `owed`. */
    int silent_for;
    int64_t owed;
    atomic_bool reset_wanted;
    _Atomic double integrated, short_term, momentary, range, true_peak;
};

xp_loudness *xp_loudness_create(int interval)
{
    xp_loudness *loudness = calloc(1, sizeof *loudness);
    if (!loudness)
        return NULL;
    loudness->interval = interval;
    loudness->silent_for = LONGEST_WINDOW;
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
    loudness->silent_for = LONGEST_WINDOW;
    loudness->owed = 0;
    xp_loudness_renew(loudness);
}

static bool is_at_rest(const xp_loudness *loudness)
{
    return loudness->silent_for >= LONGEST_WINDOW;
}

/* The meter's blocks start on whole seconds, so it is given enough to fill its windows and to put
 * those blocks where they would have been. */
static void make_up_silence(xp_loudness *loudness)
{
    static const float silence[SILENT_PIECE * XP_CHANNELS];
    int64_t left = loudness->owed;
    if (left > LONGEST_WINDOW)
        left = LONGEST_WINDOW + left % XP_SAMPLE_RATE;
    for (; left > 0; left -= SILENT_PIECE)
        ebur128_add_frames_float(loudness->state, silence,
                                 (size_t)(left < SILENT_PIECE ? left : SILENT_PIECE));
    loudness->owed = 0;
}

void xp_loudness_measure(xp_loudness *loudness, const float *samples, int count)
{
    if (atomic_exchange(&loudness->reset_wanted, false))
        start_afresh(loudness);
    xp_stereo peak = xp_samples_peak(samples, count);
    bool silent = peak.left == 0 && peak.right == 0;
    if (silent && is_at_rest(loudness)) {
        loudness->owed += count;
        return;
    }
    make_up_silence(loudness);
    ebur128_add_frames_float(loudness->state, samples, (size_t)count);
    loudness->silent_for = silent ? loudness->silent_for + count : 0;
    loudness->since_renewal += count;
    if (loudness->since_renewal >= loudness->interval || is_at_rest(loudness))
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
