/* One source's sound, from wherever it comes, as far as the faders: drift control, the filter, the
 * delay and the meter. Embedded in the sound part, at a fixed address. The main thread creates,
 * starts and destroys it; the rest is the frame thread's, and is real-time safe when live. */
#pragma once

#include "audio/alsa/card.h"
#include "audio/meter.h"
#include "audio/router.h"
#include "audio/track.h"
#include "engine/sound/insert.h"
#include "engine/sound/timetable.h"

typedef struct xp_channel {
    xp_sound_fader fader; /* the desk takes a copy each frame */
    bool mode_chosen;
    double delay_ms;

    xp_meter meter;
    double ppm, late_ms;
    int64_t gaps, xruns, invalid;

    const float *samples; /* the frame being mixed; NULL for silence */
    bool clipping;        /* it reached full scale as it came in */

    const xp_sound_timetable *timetable;
    bool own_sound; /* it takes what comes with its source's input */
    const xp_card *card;
    xp_leg *leg;
    xp_drift *drift;
    xp_insert *insert;
    xp_track track;
    int64_t silenced; /* as `invalid`, but for those that drift control counts */
    int delay;        /* samples, as last applied */
    float *buffer;
} xp_channel;

/* Reads the source's sound keys and adds "audio.NAME". XP_TONE_CHANNEL has neither. */
int xp_channel_create(xp_channel *channel, xp_engine *engine, xp_input source, xp_error *err);

/* `timetable` must outlive it. */
int xp_channel_start(xp_channel *channel, const xp_sound_timetable *timetable, xp_error *err);

/* However far the two above got. */
void xp_channel_destroy(xp_channel *channel);

/* Takes in what the source gave in this frame. */
void xp_channel_receive(xp_channel *channel, const xp_tick *tick, const xp_feed *feed);

/* Completes the sound of a frame that was due at `due_ns`, and sends it through the filter. */
void xp_channel_gather(xp_channel *channel, int64_t frame, int64_t due_ns, const xp_feed *feed);

/* Sets `samples`, `clipping` and the meter, for a frame that has been gathered. */
void xp_channel_present(xp_channel *channel, int64_t frame);
