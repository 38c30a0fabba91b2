#include "engine/sound/sound.h"

#include <math.h>

#include "engine/sound/cards.h"
#include "engine/sound/console.h"
#include "engine/sound/controls.h"
#include "engine/sound/master.h"
#include "engine/switcher/follow.h"
#include "matrix/signal/tone.h"

struct sound {
    xp_engine *engine;
    const xp_studio *studio;
    xp_sound_timetable timetable;
    xp_sound_console console;
    xp_master master;
    int channel_count; /* with the tone's */
    xp_channel channels[XP_SOURCES_MAX + 1];
    xp_bus buses[XP_SOUND_BUS_COUNT];
    xp_sound_bus mixing[XP_SOUND_BUS_COUNT]; /* in this frame */
    int mixing_count;
    bool tone_was_on;
};

static void draw_up_timetable(struct sound *sound)
{
    xp_sound_timetable *timetable = &sound->timetable;
    timetable->rate = sound->studio->format.rate;
    timetable->live = sound->studio->options.live;
    timetable->frame_size = (int)xp_frame_start_sample(timetable->rate, 1) + 1;
    if (!timetable->live)
        return;
    /* A frame's last sample is made a frame after its first, and then has still to get here. */
    double buffer = xp_cards_buffer_ms(sound->engine) * xp_ratio_value(timetable->rate) / 1000;
    timetable->mix_lag = timetable->gather_lag = 1 + (int)ceil(buffer);
    for (int i = 0; i < sound->channel_count; i++)
        if (sound->channels[i].insert)
            timetable->mix_lag = timetable->gather_lag + 1;
}

static int64_t latency_ns(const struct sound *sound)
{
    return xp_frame_start_ns(sound->timetable.rate, sound->timetable.mix_lag) +
           XP_LIMITER_DELAY * XP_NS_PER_SECOND / XP_SAMPLE_RATE;
}

int xp_sound_lag_frames(const xp_engine *engine)
{
    const struct sound *sound = xp_engine_part(engine, &xp_sound_part);
    return sound->timetable.mix_lag + 1; /* the limiter keeps the very end until the next */
}

int64_t xp_sound_playback_ns(const xp_engine *engine)
{
    return latency_ns(xp_engine_part(engine, &xp_sound_part)) + xp_cards_delay_ns(engine);
}

static int create(void *self, xp_engine *engine, xp_error *err)
{
    struct sound *sound = self;
    sound->engine = engine;
    sound->studio = xp_engine_studio(engine);
    sound->channel_count = sound->studio->roster.source_count + 1;
    int rc = xp_registry_add(sound->studio->registry, &xp_sound_console_class, &sound->console, err,
                             "audio");
    if (rc == 0)
        rc = xp_master_create(&sound->master, sound->studio, err);
    for (int i = 0; rc == 0 && i < sound->channel_count; i++)
        rc = xp_channel_create(&sound->channels[i], engine, i, err);
    draw_up_timetable(sound);
    sound->console.latency_ms = (double)latency_ns(sound) / XP_NS_PER_MS;
    sound->console.playback_ms = (double)xp_sound_playback_ns(engine) / XP_NS_PER_MS;
    return rc;
}

static int link_console(void *self, xp_error *err)
{
    (void)err;
    struct sound *sound = self;
    xp_sound_console_link(&sound->console, sound->engine);
    /* A microphone that the show file gives to a picture is there to follow it. */
    for (xp_input source = 1; source < sound->channel_count; source++) {
        xp_input from = sound->channels[source].fader.from;
        if (xp_input_is_source(from) && from != source)
            sound->channels[from].mode_chosen = true;
    }
    return 0;
}

static bool bus_exists(const struct sound *sound, xp_sound_bus bus)
{
    if (bus >= XP_SOUND_MINUS)
        return bus > XP_SOUND_MINUS && bus - XP_SOUND_MINUS < sound->channel_count;
    return bus == XP_SOUND_MONITOR || xp_roster_has(&sound->studio->roster, bus);
}

static int start(void *self, xp_error *err)
{
    struct sound *sound = self;
    for (xp_sound_bus bus = 0; bus < XP_SOUND_BUS_COUNT; bus++)
        if (bus_exists(sound, bus) &&
            xp_bus_start(&sound->buses[bus], &sound->timetable, sound->channel_count) < 0)
            return xp_fail_memory(err);
    int rc = xp_master_start(&sound->master, err);
    for (int i = 0; rc == 0 && i < sound->channel_count; i++)
        rc = xp_channel_start(&sound->channels[i], &sound->timetable, err);
    return rc;
}

/* The tone goes on for a frame after it is switched off, to ramp down in. */
static void receive_tone(struct sound *sound, const xp_tick *tick)
{
    xp_channel *channel = &sound->channels[XP_TONE_CHANNEL];
    if (sound->console.desk.tone || sound->tone_was_on) {
        xp_tone_write(channel->buffer, tick->samples, tick->first_sample, 1);
        xp_channel_receive(channel, tick, &(xp_feed){.sound = channel->buffer});
    }
    sound->tone_was_on = sound->console.desk.tone;
}

static void receive(struct sound *sound, const xp_tick *tick)
{
    receive_tone(sound, tick);
    for (xp_input source = 1; source < sound->channel_count; source++) {
        xp_channel *channel = &sound->channels[source];
        xp_channel_receive(channel, tick, &tick->feeds[source]);
        if (!channel->mode_chosen)
            channel->fader.mode = tick->feeds[source].has_picture ? XP_SOUND_AFV : XP_SOUND_ON;
        sound->console.desk.faders[source] = channel->fader;
    }
    sound->console.desk.master = sound->master.fader;
}

/* Programme is mixed even if no output wants it, for its meters and alarms. */
static void plan(struct sound *sound, const xp_tick *tick)
{
    sound->mixing_count = 0;
    for (xp_sound_bus bus = 0; bus < XP_SOUND_BUS_COUNT; bus++) {
        if (bus != XP_INPUT_PROGRAM && !(tick->sound_wanted[bus] && bus_exists(sound, bus)))
            continue;
        xp_send sends[XP_SOURCES_MAX + 1];
        xp_sound_console_route(&sound->console, bus, sends);
        xp_bus_plan(&sound->buses[bus], tick->frame, sends);
        sound->mixing[sound->mixing_count++] = bus;
    }
}

static void rewind_buses(struct sound *sound, int64_t frame)
{
    for (int i = 0; i < sound->mixing_count; i++)
        xp_bus_rewind(&sound->buses[sound->mixing[i]], frame - sound->timetable.mix_lag);
}

/* One source on its own is passed as it is; any sum could exceed full scale. */
static float threshold_of(const struct sound *sound, xp_sound_bus bus)
{
    return xp_input_is_source(bus) ? INFINITY : xp_master_threshold(&sound->master);
}

/* Does what the timetable has for the time of `frame`, which at the end is after the last tick. */
static void advance(struct sound *sound, const xp_tick *tick, int64_t frame)
{
    int64_t gathered = frame - sound->timetable.gather_lag;
    int64_t mixed = frame - sound->timetable.mix_lag;
    int64_t due_ns = tick->due_ns + (gathered - tick->frame) * tick->period_ns;
    for (int i = 0; i < sound->channel_count; i++) {
        if (gathered >= 0)
            xp_channel_gather(&sound->channels[i], gathered, due_ns, &tick->feeds[i]);
        xp_channel_present(&sound->channels[i], mixed);
    }
    for (int i = 0; i < sound->mixing_count; i++) {
        xp_sound_bus bus = sound->mixing[i];
        xp_bus_mix(&sound->buses[bus], mixed, sound->channels, threshold_of(sound, bus));
    }
}

/* Loudness is the dearest meter by far, so a render measures it only for sound that it writes. */
static void publish(struct sound *sound, xp_tick *tick)
{
    for (int i = 0; i < sound->mixing_count; i++)
        tick->sound[sound->mixing[i]] = sound->buses[sound->mixing[i]].block;
    if (sound->timetable.live || tick->sound_wanted[XP_INPUT_PROGRAM])
        xp_master_measure(&sound->master, tick->sound[XP_INPUT_PROGRAM]);
}

static void mix(void *self, xp_tick *tick)
{
    struct sound *sound = self;
    receive(sound, tick);
    plan(sound, tick);
    rewind_buses(sound, tick->frame);
    advance(sound, tick, tick->frame);
    publish(sound, tick);
    xp_master_watch(&sound->master, &sound->buses[XP_INPUT_PROGRAM],
                    tick->frame - sound->timetable.mix_lag, sound->channels,
                    xp_follow_fade(sound->engine, XP_INPUT_PROGRAM) == 0);
}

static int finish(void *self, xp_tick *tick, xp_error *err)
{
    (void)err;
    struct sound *sound = self;
    if (tick->frame < 0)
        return 0;
    rewind_buses(sound, tick->frame + 1);
    for (int ahead = 1; ahead <= sound->timetable.mix_lag; ahead++)
        advance(sound, tick, tick->frame + ahead);
    for (int i = 0; i < sound->mixing_count; i++)
        xp_bus_flush(&sound->buses[sound->mixing[i]], threshold_of(sound, sound->mixing[i]));
    publish(sound, tick);
    xp_master_finish(&sound->master);
    return 0;
}

static void destroy(void *self)
{
    struct sound *sound = self;
    xp_master_destroy(&sound->master);
    for (int i = 0; i < sound->channel_count; i++)
        xp_channel_destroy(&sound->channels[i]);
    for (xp_sound_bus bus = 0; bus < XP_SOUND_BUS_COUNT; bus++)
        xp_bus_release(&sound->buses[bus]);
}

const xp_part xp_sound_part = {
    .size = sizeof(struct sound),
    .create = create,
    .link = link_console,
    .start = start,
    .stages = {[XP_STAGE_MIX] = mix},
    .finish = finish,
    .destroy = destroy,
};
