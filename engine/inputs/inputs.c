#include "engine/inputs/inputs.h"

#include <sys/stat.h>

#include "engine/inputs/input.h"
#include "matrix/signal/log.h"
#include "matrix/signal/path.h"

typedef struct inputs {
    xp_engine *engine;
    char media_key[XP_TEXT_SIZE];
    char media[PATH_MAX];
    int count;
    xp_source sources[XP_SOURCES_MAX + 1]; /* by number */
} inputs;

static const xp_field studio_keys[] = {
    {"media", XP_TEXT, XP_AT(inputs, media_key),
     "The folder of clips and pictures that can be loaded on air"},
    {0},
};

static void read_media_folder(inputs *self, const xp_studio *studio)
{
    xp_section *section = xp_show_only(studio->show, "studio");
    xp_section_read(section, studio_keys, NULL, self);
    if (!self->media_key[0])
        return;
    xp_path_beside(self->media, xp_show_path(studio->show), self->media_key);
    struct stat status;
    int trouble = stat(self->media, &status) < 0 ? errno : S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
    if (!trouble)
        return;
    xp_error why;
    xp_path_explain(self->media, trouble, &why);
    xp_section_complain(section, "media", "%s", why.text);
}

static int create(void *user, xp_engine *engine, xp_error *err)
{
    inputs *self = user;
    const xp_studio *studio = xp_engine_studio(engine);
    self->engine = engine;
    read_media_folder(self, studio);
    int rc = xp_source_declare_keys(studio, err);
    while (rc == 0 && self->count < studio->roster.source_count) {
        xp_source *source = &self->sources[++self->count];
        rc = xp_source_create(source, studio, self->count, self->media, err);
        xp_engine_tick(engine)->feeds[self->count].has_picture = source->yield.has_picture;
    }
    return rc;
}

static void check(void *user, FILE *report)
{
    inputs *self = user;
    for (xp_input number = 1; number <= self->count; number++) {
        xp_source *source = &self->sources[number];
        if (!source->kind)
            continue;
        xp_error finding = {"generated"};
        int rc = source->kind->check ? source->kind->check(source->self, &finding) : 0;
        xp_log_scrub(finding.text);
        if (rc < 0)
            xp_source_blame(source, &finding);
        else if (rc == XP_DOUBTFUL)
            xp_problems_warn(xp_engine_studio(self->engine)->problems,
                             xp_section_place(source->section, "input"), "source %s: %s",
                             source->setup.name, finding.text);
        else
            fprintf(report, "source %s: %s\n", source->setup.name, finding.text);
    }
}

/* All are started before any is waited for, so that they load side by side. */
static int start(void *user, xp_error *err)
{
    (void)err;
    inputs *self = user;
    bool started[XP_SOURCES_MAX + 1] = {0};
    xp_error why;
    for (xp_input number = 1; number <= self->count; number++) {
        xp_source *source = &self->sources[number];
        if (!source->kind || !source->kind->start)
            continue;
        started[number] = source->kind->start(source->self, &why) == 0;
        if (!started[number])
            xp_source_blame(source, &why);
    }
    for (xp_input number = 1; number <= self->count; number++) {
        xp_source *source = &self->sources[number];
        if (started[number] && source->kind->prime &&
            source->kind->prime(source->self, &source->yield, &why) < 0)
            xp_source_blame(source, &why);
        xp_engine_tick(self->engine)->feeds[number].has_picture = source->yield.has_picture;
    }
    return 0;
}

/* The source that stands in for one, through any that are lost too; black if they form a ring. */
static xp_input find_stand_in(const inputs *self, xp_input number)
{
    for (int hops = 0; hops <= self->count; hops++) {
        if (!xp_source_needs_fallback(&self->sources[number]))
            return number;
        number = self->sources[number].fallback;
    }
    return XP_INPUT_BLACK;
}

static void fetch(void *user, xp_tick *tick)
{
    inputs *self = user;
    /* A stand-in is on air wherever the source that it replaces is. */
    for (xp_input number = 1; number <= self->count; number++) {
        xp_input stand_in = find_stand_in(self, number);
        if (stand_in != XP_INPUT_BLACK)
            tick->tally[stand_in] |= tick->tally[number];
    }
    xp_source_moment now = {tick->frame, tick->due_ns, tick->period_ns, tick->first_sample,
                            tick->samples};
    for (xp_input number = 1; number <= self->count; number++) {
        xp_error err;
        now.tally = tick->tally[number];
        int rc = xp_source_fetch(&self->sources[number], &now, &tick->feeds[number], &err);
        if (rc < 0)
            xp_engine_abort(self->engine, rc, &err);
    }
    for (xp_input number = 1; number <= self->count; number++) {
        xp_input stand_in = find_stand_in(self, number);
        tick->feeds[number].picture =
            stand_in == XP_INPUT_BLACK ? NULL : tick->feeds[stand_in].picture;
    }
}

static void destroy(void *user)
{
    inputs *self = user;
    for (xp_input number = 1; number <= self->count; number++) {
        xp_source *source = &self->sources[number];
        if (source->kind && source->kind->stop)
            source->kind->stop(source->self);
    }
    for (xp_input number = 1; number <= self->count; number++)
        xp_source_destroy(&self->sources[number]);
}

const xp_part xp_inputs_part = {
    .size = sizeof(inputs),
    .create = create,
    .check = check,
    .start = start,
    .stages[XP_STAGE_FETCH] = fetch,
    .destroy = destroy,
};
