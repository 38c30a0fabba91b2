#include "engine/inputs/titles.h"

#include <math.h>
#include <string.h>

#include "engine/give.h"
#include "matrix/sources/title/title.h"

#define CLOCK_TOLERANCE_S 0.2

static int change(void *object, const xp_field *field, xp_value value, xp_error *err)
{
    (void)err;
    xp_title *title = object;
    xp_value old = xp_field_load(field, title);
    bool of_look = field->offset - offsetof(xp_title, look) < sizeof title->look;
    title->look_changed |=
        of_look && (old.text ? strcmp(old.text, value.text) != 0 : old.number != value.number);
    xp_field_store(field, title, value);
    return 0;
}

static int play(void *object, const char *argument, xp_error *err)
{
    (void)argument, (void)err;
    ((xp_title *)object)->playing = true;
    return 0;
}

static int hold(void *object, const char *argument, xp_error *err)
{
    (void)argument, (void)err;
    ((xp_title *)object)->playing = false;
    return 0;
}

static int cue(void *object, const char *argument, xp_error *err)
{
    xp_title_rewind(object);
    return hold(object, argument, err);
}

static int prepare(void *object, const char *argument, xp_error *err)
{
    (void)argument;
    int rc = xp_title_prepare(object);
    return rc < 0 ? xp_fail(err, rc, "the title's last change has not been shown yet") : 0;
}

static int show(void *object, const char *argument, xp_error *err)
{
    (void)argument;
    int rc = xp_title_show(object);
    return rc < 0 ? xp_fail(err, rc, "the title has no change ready to show") : 0;
}

static const xp_verb verbs[] = {
    {"play", play, "Runs a countdown, crawl or roll", .shows = "playing"},
    {"pause", hold, "Holds a countdown, crawl or roll where it is"},
    {"cue", cue, "Stops a countdown, crawl or roll at its beginning"},
    {"prepare", prepare, "Starts drawing a title's changes; the mixer does this itself"},
    {"show", show, "Shows what was prepared; the mixer does this itself"},
    {0},
};

const xp_class xp_title_controls = {"sources.NAME", xp_title_fields, verbs, change};

struct titles {
    xp_engine *engine;
    int count;
    struct entry {
        xp_title *title;
        const xp_control *prepare, *show, *clock_start;
    } entries[XP_SOURCES_MAX];
};

static int create(void *self, xp_engine *engine, xp_error *err)
{
    (void)err;
    struct titles *titles = self;
    titles->engine = engine;
    return 0;
}

static int find_titles(void *self, xp_error *err)
{
    (void)err;
    struct titles *titles = self;
    const xp_studio *studio = xp_engine_studio(titles->engine);
    for (xp_input source = 1; source <= studio->roster.source_count; source++) {
        const char *name = xp_roster_name(&studio->roster, source);
        const xp_control *verb = xp_registry_verb(studio->registry, "sources.%s.prepare", name);
        if (verb && verb->class == &xp_title_controls)
            titles->entries[titles->count++] = (struct entry){
                verb->object, verb, xp_registry_verb(studio->registry, "sources.%s.show", name),
                xp_registry_param(studio->registry, "sources.%s.clock_start", name)};
    }
    return 0;
}

/* The studio's frames drift against the time of day, which also jumps twice a year. */
static void keep_time(struct titles *titles, const struct entry *entry, const xp_tick *tick)
{
    const xp_title *title = entry->title;
    int64_t now_ns = xp_time_on_ns(CLOCK_REALTIME);
    int64_t since_start_ns = xp_time_now_ns() - tick->due_ns +
                             xp_frame_start_ns(title->setup->format->rate, tick->frame);
    double start_s =
        (double)title->painter.utc_offset_s + (double)(now_ns - since_start_ns) / XP_NS_PER_SECOND;
    if (fabs(remainder(start_s - title->clock_start_s, XP_SECONDS_PER_DAY)) > CLOCK_TOLERANCE_S)
        xp_give_value(titles->engine, entry->clock_start,
                      (xp_value){round(fmod(start_s, XP_SECONDS_PER_DAY) * 1000) / 1000}, NULL);
}

/* All that depends on the machine's speed or clock is given as commands, for the journal. */
static void land_changes(void *self, xp_tick *tick)
{
    struct titles *titles = self;
    if (!xp_engine_studio(titles->engine)->options.live)
        return;
    for (struct entry *each = titles->entries; each < titles->entries + titles->count; each++) {
        const xp_title *title = each->title;
        if (title->painter.state == XP_PAINTER_READY)
            xp_give_verb(titles->engine, each->show, NULL, NULL);
        if (title->look_changed && title->painter.state == XP_PAINTER_IDLE)
            xp_give_verb(titles->engine, each->prepare, NULL, NULL);
        if (title->look.style == XP_TITLE_CLOCK)
            keep_time(titles, each, tick);
    }
}

const xp_part xp_titles_part = {
    .size = sizeof(struct titles),
    .create = create,
    .link = find_titles,
    .stages[XP_STAGE_MOVE] = land_changes,
};
