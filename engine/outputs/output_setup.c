/* The making of an output: its keys, its parameters and the choice of its kind. */
#include "engine/outputs/output.h"

#include <math.h>
#include <stdlib.h>

#include "engine/sound/sound.h"
#include "matrix/signal/timecode.h"
#include "matrix/signal/url.h"
#include "matrix/signal/words.h"

enum {
    /* A live output may fall behind by a second of pictures, if they fit in this much memory, and
     * by longer in sound, so that a stall costs pictures first. */
    PICTURE_MEMORY = 192 << 20,
    DEPTH_MIN = 7,
    SOUND_SECONDS = 10,
};

#define KEY(member) XP_AT(xp_output, sink.keys.member)

static const xp_field keys[] = {
    {"from", XP_SOURCE, KEY(from), "The source or bus that it carries", .initial = "program"},
    {"to", XP_TEXT, KEY(to),
     "A file, a URL (srt, rtmp, udp, tcp), v4l2:DEVICE, alsa:DEVICE, screen:N, fl2k:N or null",
     .initial = ""},
    {"encode", XP_CHOICE, KEY(encode), "Turns the picture into a composite waveform",
     .initial = "none", .choices = (const char *const[]){"none", "pal", "ntsc", "ntsc-j", NULL}},
    {"codec", XP_TEXT, KEY(codec),
     "FFmpeg's name for the picture codec, or for the sound's in a file of sound alone",
     .initial = ""},
    {"pixel_format", XP_TEXT, KEY(pixel_format),
     "FFmpeg's name for how pictures are stored, such as yuv420p or yuv422p10le", .initial = ""},
    {"audio", XP_TEXT, XP_AT(xp_output, audio),
     "The sound that it carries, if not that of `from`: a source, a bus, monitor, minus:SOURCE or "
     "none",
     .initial = ""},
    {"on", XP_SWITCH, XP_AT(xp_output, on), "Whether it starts with the mixer", .initial = "yes"},
    {"split", XP_TEXT, XP_AT(xp_output, split),
     "Begins a new file this often: frames, seconds such as 600s, or a timecode", .initial = ""},
    {0},
};

static int change(void *object, const xp_field *field, xp_value value, xp_error *err)
{
    (void)err;
    xp_output *output = object;
    xp_field_store(field, object, value);
    /* Stopping and starting within one frame still begins a new file. */
    output->restart |= !output->on;
    return 0;
}

static int start(void *object, const char *argument, xp_error *err)
{
    (void)argument, (void)err;
    ((xp_output *)object)->on = true;
    return 0;
}

static int stop(void *object, const char *argument, xp_error *err)
{
    (void)argument, (void)err;
    xp_output *output = object;
    output->on = false;
    output->restart = true;
    return 0;
}

static int split(void *object, const char *argument, xp_error *err)
{
    (void)argument;
    xp_output *output = object;
    if (output->sink.role != XP_SINK_RECORDING || !output->on)
        return xp_fail(err, -EINVAL, "%s is not recording", output->sink.name);
    output->restart = true;
    return 0;
}

static const xp_class controls = {
    "outputs.NAME",
    (const xp_field[]){
        {"on", XP_SWITCH, XP_AT(xp_output, on), "Whether it is running"},
        {"kind", XP_CHOICE, XP_AT(xp_output, sink.role), "What sort of output it is",
         .choices = (const char *const[]){"other", "recording", "stream", NULL},
         .flags = XP_READ_ONLY},
        {"from", XP_SOURCE, KEY(from), "The source or bus that it carries", .flags = XP_READ_ONLY},
        {0},
    },
    (const xp_verb[]){
        {"start", start, "Starts it; a recording begins a new file", .shows = "on"},
        {"stop", stop, "Stops it, and finishes its file"},
        {"split", split, "Carries a recording on in a new file, losing nothing between them"},
        {0},
    },
    change,
};

static bool has_key(const xp_field *table, const char *name)
{
    for (const xp_field *key = table; key && key->name; key++)
        if (xp_word_equal(key->name, name))
            return true;
    return false;
}

/* The keys of the kinds that were not chosen are known words, but mean nothing here. */
static void read_other_keys(xp_section *section, const xp_sink_kind *chosen,
                            const xp_roster *roster)
{
    for (const xp_sink_kind *const *kind = xp_sink_kinds; *kind; kind++) {
        void *scratch = *kind != chosen && (*kind)->keys ? calloc(1, (*kind)->size) : NULL;
        if (!scratch)
            continue;
        for (const xp_entry *entry = section->entries; chosen && entry; entry = entry->next)
            if (!entry->used && has_key((*kind)->keys, entry->key))
                xp_problems_warn(xp_show_problems(section->show), entry->place,
                                 "%s means nothing to this kind of output", entry->key);
        xp_section_read(section, (*kind)->keys, roster, scratch);
        free(scratch);
    }
}

void xp_output_declare_keys(xp_section *section)
{
    static const xp_roster no_sources;
    xp_output *scratch = calloc(1, sizeof *scratch);
    if (scratch) {
        xp_section_read(section, keys, &no_sources, scratch);
        xp_section_read(section, xp_lip_sync_keys, NULL, &scratch->lip_sync);
    }
    free(scratch);
    read_other_keys(section, NULL, &no_sources);
}

static const xp_sink_kind *choose_kind(const xp_output *output)
{
    if (!output->sink.keys.to[0]) {
        xp_section_complain(output->sink.section, "to",
                            "an output needs somewhere to go, such as: to = show.mkv");
        return NULL;
    }
    for (const xp_sink_kind *const *kind = xp_sink_kinds; *kind; kind++)
        if ((*kind)->claims(&output->sink.keys))
            return *kind;
    xp_section_complain(
        output->sink.section, "to",
        "no kind of output goes there; it takes a file, a URL, v4l2:DEVICE, alsa:DEVICE, "
        "screen:N or null");
    return NULL;
}

static void read_sound(xp_output *output)
{
    xp_error err;
    output->bus = output->sink.keys.from;
    if (xp_word_equal(output->audio, "none"))
        output->sink.muted = true;
    else if (output->audio[0] && xp_roster_find_sound(&output->sink.studio->roster, output->audio,
                                                      &output->bus, &err) < 0)
        xp_section_complain(output->sink.section, "audio", "%s", err.text);
}

static void read_split(xp_output *output)
{
    xp_error err;
    xp_ratio rate = output->sink.studio->format.rate;
    if (!output->split[0])
        return;
    if (xp_timecode_parse(output->split, rate, &output->split_frames, &err) < 0)
        xp_section_complain(output->sink.section, "split", "%s", err.text);
    else if (output->sink.role != XP_SINK_RECORDING)
        xp_section_complain(output->sink.section, "split", "only a recording can be split");
    else if ((double)output->split_frames < floor(xp_ratio_value(rate)))
        xp_section_complain(output->sink.section, "split",
                            "split takes a second or more, such as 600s or 00:10:00:00");
}

static int choose_depth(const xp_sink *sink)
{
    const xp_format *format = &sink->studio->format;
    if (!sink->studio->options.live)
        return DEPTH_MIN;
    double bytes = 0;
    for (int plane = 0; plane < XP_PLANES_MAX; plane++)
        bytes += xp_layout_describe(sink->layout)->bytes_per_pair[plane] * (format->width / 2.0) *
                 xp_layout_rows(sink->layout, plane, format->height);
    return (int)fmax(fmin(xp_ratio_value(format->rate), PICTURE_MEMORY / bytes), DEPTH_MIN);
}

static int connect_sink(xp_output *output, xp_error *err)
{
    xp_sink *sink = &output->sink;
    xp_ratio rate = sink->studio->format.rate;
    int lag = sink->takes_sound ? xp_sound_lag_frames(sink->engine) : 0;
    output->depth = output->kind->deliver ? 1 : choose_depth(sink) + lag;
    bool silent = sink->takes_pictures && !sink->takes_sound;
    int rc = silent ? xp_lip_sync_create(&output->lip_sync, sink->engine, sink->name, err) : 0;
    if (rc < 0)
        return rc;
    int held = output->depth + sink->pictures_kept + output->lip_sync.frames;
    if (sink->takes_pictures && !(output->tap = xp_tap_open(sink->engine, sink->layout, held)))
        return xp_fail_memory(err);
    if (output->kind->deliver)
        return 0;
    if (xp_pairing_create(&output->pairing, rate, sink->takes_sound, lag) < 0)
        return xp_fail_memory(err);
    int capacity = (int)(SOUND_SECONDS * xp_ratio_value(rate));
    output->worker =
        xp_worker_create(output->kind, output->self, sink, capacity, output->pairing.pair_size);
    return output->worker ? 0 : xp_fail_memory(err);
}

static int create_sink(xp_output *output, xp_error *err)
{
    xp_sink *sink = &output->sink;
    const xp_studio *studio = sink->studio;
    int rc = xp_registry_add(studio->registry, &controls, output, err, "outputs.%s", sink->name);
    if (rc == 0)
        rc = xp_gauges_create(&output->gauges, sink, err);
    if (rc < 0 || !output->kind)
        return rc;
    if ((rc = output->kind->create(output->self, sink, err)) < 0)
        return rc;
    sink->takes_sound &= !sink->muted;
    read_split(output);
    return connect_sink(output, err);
}

int xp_output_create(xp_output **output, xp_engine *engine, xp_section *section, xp_error *err)
{
    xp_output *made = *output = calloc(1, sizeof *made);
    if (!made)
        return xp_fail_memory(err);
    const xp_studio *studio = xp_engine_studio(engine);
    made->sink =
        (xp_sink){.engine = engine, .studio = studio, .section = section, .free_bytes = -1};
    xp_text_copy(made->sink.name, sizeof made->sink.name, section->name);
    xp_section_read(section, keys, &studio->roster, made);
    xp_section_read(section, xp_lip_sync_keys, NULL, &made->lip_sync);
    if (xp_url_is(made->sink.keys.to))
        xp_url_hide_secrets(made->sink.keys.to);
    made->take = -1;
    read_sound(made);

    const xp_sink_kind *kind = choose_kind(made);
    if (kind && !(made->self = calloc(1, kind->size)))
        return xp_fail_memory(err);
    made->kind = kind;
    if (kind && kind->keys)
        xp_section_read(section, kind->keys, &studio->roster, made->self);
    read_other_keys(section, kind, &studio->roster);
    return create_sink(made, err);
}

void xp_output_destroy(xp_output **output)
{
    xp_output *old = *output;
    *output = NULL;
    if (!old || (old->worker && !xp_worker_join(old->worker)))
        return;
    xp_worker_destroy(&old->worker);
    xp_pairing_destroy(&old->pairing);
    xp_lip_sync_destroy(&old->lip_sync);
    if (old->kind && old->kind->destroy)
        old->kind->destroy(old->self);
    free(old->self);
    free(old);
}
