#include "engine/inputs/input.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/signal/words.h"

enum {
    ALPHA_STRAIGHT,
    ALPHA_PREMULTIPLIED
};

#define LABEL_HELP "Its name on the multiviewer, panels and tally displays"
#define DELAY_HELP "Holds the picture back, to match sound that comes late"

static const xp_field keys[] = {
    {"input", XP_TEXT, XP_AT(xp_source, input),
     "A clip, picture, folder, camera, URL, x11:DISPLAY, lavfi:GRAPH, bars:100/0/75/0, "
     "colour:#0047bb or title:TEXT"},
    {"label", XP_TEXT, XP_AT(xp_source, label), LABEL_HELP},
    {"loop", XP_SWITCH, XP_AT(xp_source, setup.loop), "A clip starts again when it ends",
     .initial = "no"},
    {"preload", XP_SWITCH, XP_AT(xp_source, setup.preload),
     "A clip is decoded into memory before the show starts", .initial = "no"},
    {"alpha", XP_CHOICE, XP_AT(xp_source, alpha),
     "Whether the input's colours are already multiplied by its alpha", .initial = "straight",
     .choices = (const char *const[]){"straight", "premultiplied", NULL}},
    {"picture_delay", XP_INTEGER, XP_AT(xp_source, picture_delay), DELAY_HELP, .initial = "0",
     .max = XP_PICTURE_DELAY_MAX, .unit = "frames"},
    {"hold", XP_REAL, XP_AT(xp_source, hold_s),
     "How long the last picture stays once the signal is lost", .initial = "2", .max = 86400,
     .unit = "s"},
    {"fallback", XP_SOURCE, XP_AT(xp_source, fallback),
     "The source shown after that; none holds the last picture for ever", .initial = "black",
     .flags = XP_OPTIONAL},
    {0},
};

static const xp_field parameters[] = {
    {"label", XP_TEXT, XP_AT(xp_source, label), LABEL_HELP},
    {"picture_delay", XP_INTEGER, XP_AT(xp_source, picture_delay), DELAY_HELP, .initial = "0",
     .max = XP_PICTURE_DELAY_MAX, .unit = "frames"},
    {"signal", XP_CHOICE, XP_AT(xp_source, yield.signal),
     "Whether its pictures keep step with the studio, slip against it, or have stopped",
     .choices = (const char *const[]){"locked", "drifting", "lost", NULL}, .flags = XP_READ_ONLY},
    {"ppm", XP_REAL, XP_AT(xp_source, yield.ppm),
     "How much faster than the studio's its clock runs", .unit = "ppm",
     .flags = XP_READ_ONLY | XP_RESTLESS | XP_STATISTIC},
    {"phase", XP_REAL, XP_AT(xp_source, phase),
     "How far through the studio's frame its pictures arrive, from 0 to 1",
     .flags = XP_READ_ONLY | XP_RESTLESS},
    {"delay_ms", XP_REAL, XP_AT(xp_source, delay_ms),
     "How long its pictures wait in the frame synchroniser", .unit = "ms",
     .flags = XP_READ_ONLY | XP_RESTLESS | XP_STATISTIC},
    {"repeated", XP_INTEGER, XP_AT(xp_source, yield.repeated),
     "Frames in which its next picture had not come",
     .flags = XP_READ_ONLY | XP_RESTLESS | XP_STATISTIC},
    {"dropped", XP_INTEGER, XP_AT(xp_source, yield.dropped), "Pictures left out to catch up",
     .flags = XP_READ_ONLY | XP_RESTLESS | XP_STATISTIC},
    {0},
};

static const xp_class source_class = {"sources.NAME", parameters};

int xp_source_declare_keys(const xp_studio *studio, xp_error *err)
{
    xp_section empty = {.kind = "source", .name = "", .show = studio->show};
    xp_source unused;
    xp_section_read(&empty, keys, &studio->roster, &unused);
    for (const xp_input_kind *kind = xp_input_kinds; kind->source; kind++) {
        if (!kind->source->keys)
            continue;
        void *self = calloc(1, kind->source->size);
        if (!self)
            return xp_fail_memory(err);
        xp_section_read(&empty, kind->source->keys, &studio->roster, self);
        free(self);
    }
    return 0;
}

void xp_source_blame(const xp_source *source, const xp_error *why)
{
    xp_section_complain(source->section, "input", "%s", why->text);
}

static void refuse_keys_of_other_kinds(const xp_source *source, xp_problems *problems)
{
    for (const xp_input_kind *kind = xp_input_kinds; kind->source; kind++)
        for (const xp_field *key = kind->source->keys; key && key->name; key++) {
            xp_entry *entry = xp_section_find(source->section, key->name);
            if (!entry || entry->used)
                continue;
            xp_problems_add(problems, entry->place,
                            "'%s' is for another kind of input than this; remove it", key->name);
            entry->used = true;
        }
}

static int create_kind(xp_source *source, const xp_studio *studio, xp_error *err)
{
    const xp_input_kind *kind = xp_input_kind_find(source->input, &source->setup.input);
    if (!kind) {
        xp_source_blame(source, &(xp_error){"no kind of source takes this input"});
        return 0;
    }
    if (!(source->self = calloc(1, kind->source->size)))
        return xp_fail_memory(err);
    source->kind = kind->source;
    source->yield.has_picture = true;
    if (kind->controls) {
        int rc = xp_registry_add(studio->registry, kind->controls, source->self, err, "sources.%s",
                                 source->setup.name);
        if (rc < 0)
            return rc;
    }
    if (source->kind->keys)
        xp_section_read(source->section, source->kind->keys, &studio->roster, source->self);
    xp_error why;
    if (source->kind->create(source->self, &source->setup, &why) < 0)
        xp_source_blame(source, &why);
    return 0;
}

static void check_keys(const xp_source *source, xp_input number)
{
    if (!source->input[0] && !xp_section_find(source->section, "audio"))
        xp_section_complain(
            source->section, "input",
            "[source %s] has nothing to give; add input = FILE, or audio = alsa:DEVICE",
            source->setup.name);
    if (source->fallback == number || source->fallback > XP_SOURCES_MAX)
        xp_section_complain(source->section, "fallback",
                            "fallback must be another source, black or none");
}

int xp_source_create(xp_source *source, const xp_studio *studio, xp_input number, const char *media,
                     xp_error *err)
{
    source->section = studio->source_sections[number];
    source->setup = (xp_source_setup){.name = xp_roster_name(&studio->roster, number),
                                      .anchor = xp_show_path(studio->show),
                                      .media = media,
                                      .format = &studio->format,
                                      .live = studio->options.live,
                                      .alarm = xp_alarms_add(studio->alarms)};
    int rc = xp_registry_add(studio->registry, &source_class, source, err, "sources.%s",
                             source->setup.name);
    if (rc < 0)
        return rc;
    xp_section_read(source->section, keys, &studio->roster, source);
    source->setup.premultiplied = source->alpha == ALPHA_PREMULTIPLIED;
    if (!source->label[0])
        xp_text_copy(source->label, sizeof source->label, source->setup.name);
    check_keys(source, number);
    if (source->input[0])
        rc = create_kind(source, studio, err);
    refuse_keys_of_other_kinds(source, studio->problems);
    return rc;
}

/* Only as many pictures are kept as the delay needs, so a longer one freezes until it fills. */
static xp_frame *delay_picture(xp_source *source)
{
    while (source->kept > source->picture_delay)
        xp_frame_release(&source->delayed[--source->kept]);
    for (int age = source->kept++; age > 0; age--)
        source->delayed[age] = source->delayed[age - 1];
    source->delayed[0] = xp_frame_retain(source->yield.picture);
    int oldest = source->kept - 1;
    while (oldest > 0 && !source->delayed[oldest])
        oldest--;
    return source->delayed[oldest];
}

int xp_source_fetch(xp_source *source, const xp_source_moment *now, xp_feed *feed, xp_error *err)
{
    if (!source->kind)
        return 0;
    const xp_source_yield *yield = &source->yield;
    int rc = source->kind->fetch(source->self, now, &source->yield, err);
    feed->picture = delay_picture(source);
    feed->has_picture = yield->has_picture;
    feed->sound = yield->sound;
    feed->live_sound = yield->live_sound;
    feed->delay_ns = yield->delay_ns;
    feed->arrival_ns = yield->arrival_ns;
    feed->arrivals = yield->arrivals;

    source->lost_frames = yield->signal == XP_SIGNAL_LOST ? source->lost_frames + 1 : 0;
    source->delay_ms = (double)yield->wait_ns / XP_NS_PER_MS;
    if (yield->arrivals && !source->lost_frames) {
        int64_t into_ns = (yield->arrival_ns - now->due_ns) % now->period_ns;
        source->phase = (double)into_ns / (double)now->period_ns + (into_ns < 0);
    }
    return rc;
}

bool xp_source_needs_fallback(const xp_source *source)
{
    if (!source->lost_frames || source->fallback == XP_INPUT_NONE)
        return false;
    double lost_s = (double)source->lost_frames / xp_ratio_value(source->setup.format->rate);
    return !source->yield.picture || lost_s > source->hold_s;
}

void xp_source_destroy(xp_source *source)
{
    while (source->kept)
        xp_frame_release(&source->delayed[--source->kept]);
    if (source->kind && source->kind->destroy)
        source->kind->destroy(source->self);
    free(source->self);
}
