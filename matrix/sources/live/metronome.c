#include "matrix/sources/live/metronome.h"

#include <libavutil/common.h>
#include <math.h>

#define BACKLOG_NS XP_NS_PER_SECOND /* a run's first pictures have been kept waiting by probing */
#define TRANSIT_SMOOTHING_NS (2 * XP_NS_PER_SECOND)
#define TRANSIT_PULL_MAX_NS (20 * XP_NS_PER_MS) /* so that a stall hardly moves it */
#define SOUND_WAIT_MAX_NS (800 * XP_NS_PER_MS)
#define EARLY_MAX_NS (100 * XP_NS_PER_MS)
#define NO_SOUND INT64_MIN
#define OFF_BEAT 0.75 /* periods; more than a half, so that it does not flutter */

enum {
    PHASE_SMOOTHING = 32 /* pictures */
};

bool xp_metronome_hear(xp_metronome *metronome, int64_t stamp_ns, int64_t came_ns)
{
    int64_t waited_ns = came_ns - metronome->came_ns, advanced_ns = stamp_ns - metronome->stamp_ns;
    int64_t transit_ns = came_ns - stamp_ns;
    bool afresh = !metronome->running || llabs(waited_ns - advanced_ns) > XP_SIGNAL_GONE_NS;
    if (afresh) {
        *metronome = (xp_metronome){.running = true,
                                    .phase_ns = stamp_ns,
                                    .started_ns = came_ns,
                                    .transit_ns = transit_ns,
                                    .sound_lag_ns = {NO_SOUND, NO_SOUND}};
    } else if (came_ns - metronome->started_ns < BACKLOG_NS) {
        metronome->transit_ns = FFMIN(metronome->transit_ns, transit_ns);
    } else {
        int64_t pull_ns = av_clip64(transit_ns - metronome->transit_ns, -TRANSIT_PULL_MAX_NS,
                                    TRANSIT_PULL_MAX_NS);
        metronome->transit_ns +=
            pull_ns * av_clip64(advanced_ns, 0, TRANSIT_SMOOTHING_NS) / TRANSIT_SMOOTHING_NS;
        /* One far earlier than the rest shows that they were still a backlog. */
        metronome->transit_ns = FFMIN(metronome->transit_ns, transit_ns + EARLY_MAX_NS);
    }
    metronome->stamp_ns = stamp_ns;
    metronome->came_ns = came_ns;
    return afresh;
}

/* A camera stamps pictures by our clock, so the phase follows its drift and the beats just count.
 */
static int64_t count_beats(xp_metronome *metronome, int64_t stamp_ns)
{
    double period_ns = XP_NS_PER_SECOND / xp_ratio_value(metronome->rate);
    double off = (double)(stamp_ns - metronome->phase_ns) / period_ns - 1;
    int64_t beats = fabs(off) < OFF_BEAT ? 1 : FFMAX(1 + llround(off), 0);
    metronome->phase_ns += xp_frame_start_ns(metronome->rate, beats);
    metronome->phase_ns += (stamp_ns - metronome->phase_ns) / PHASE_SMOOTHING;
    metronome->beat += beats;
    return beats;
}

static void age_sound_lag(xp_metronome *metronome, int64_t now_ns)
{
    int64_t half = now_ns / (XP_NS_PER_SECOND / 2), *lags_ns = metronome->sound_lag_ns;
    if (half == metronome->sound_half)
        return;
    lags_ns[1] = half == metronome->sound_half + 1 ? lags_ns[0] : NO_SOUND;
    lags_ns[0] = NO_SOUND;
    metronome->sound_half = half;
}

bool xp_metronome_place_picture(xp_metronome *metronome, xp_ratio rate, int64_t stamp_ns,
                                int64_t came_ns, int64_t lead_ns, xp_arrival *arrival)
{
    metronome->running &= rate.num == metronome->rate.num && rate.den == metronome->rate.den;
    bool afresh = xp_metronome_hear(metronome, stamp_ns, came_ns);
    metronome->rate = rate;
    if (!afresh && !count_beats(metronome, stamp_ns))
        return false;
    *arrival = (xp_arrival){.rate = rate,
                            .own_ns = xp_frame_start_ns(rate, metronome->beat),
                            .afresh = afresh,
                            .came_ns = came_ns,
                            .ready_ns = came_ns,
                            .steady_ns = stamp_ns + metronome->transit_ns};
    age_sound_lag(metronome, came_ns);
    int64_t lag_ns = FFMAX(metronome->sound_lag_ns[0], metronome->sound_lag_ns[1]);
    if (lag_ns != NO_SOUND)
        arrival->ready_ns =
            av_clip64(arrival->steady_ns + lag_ns + lead_ns, came_ns, came_ns + SOUND_WAIT_MAX_NS);
    return true;
}

int64_t xp_metronome_place_sound(xp_metronome *metronome, int64_t stamp_ns, int64_t came_ns)
{
    int64_t steady_ns = stamp_ns + metronome->transit_ns;
    age_sound_lag(metronome, came_ns);
    metronome->sound_lag_ns[0] = FFMAX(metronome->sound_lag_ns[0], came_ns - steady_ns);
    return steady_ns;
}
