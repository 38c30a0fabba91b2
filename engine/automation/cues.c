#include "engine/automation/cues.h"

#include <inttypes.h>
#include <stdlib.h>

#include "engine/automation/proofread.h"
#include "engine/automation/replay.h"
#include "engine/automation/script.h"
#include "engine/automation/stored.h"
#include "engine/command/param.h"
#include "engine/engine.h"
#include "matrix/signal/log.h"

struct cues {
    xp_engine *engine;
    const xp_studio *studio;
    const char *file;
    char *text;
    xp_script script;
    bool is_journal;
    size_t given, answered; /* steps, from the first */
};

static int create(void *self, xp_engine *engine, xp_error *err)
{
    (void)err;
    struct cues *cues = self;
    cues->engine = engine;
    cues->studio = xp_engine_studio(engine);
    return 0;
}

/* `lines` holds, by control, where it was last set. */
static int read_setting(struct cues *cues, const xp_entry *entry, int *lines, xp_error *err)
{
    const xp_studio *studio = cues->studio;
    const xp_control *param;
    int rc = xp_command_find_param(studio->registry, entry->key, &param, err);
    if (rc < 0)
        return rc;
    if (param->field->flags & XP_READ_ONLY)
        return xp_fail(err, -EPERM, "%s can only be read", param->path);
    xp_entry_claim(entry, &lines[param->id], studio->problems);
    xp_field named = *param->field;
    named.name = param->path;
    xp_value value;
    if ((rc = xp_field_parse(&named, &studio->roster, entry->value, &value, err)) < 0)
        return rc;
    xp_command command;
    xp_command_set(&command, param, value);
    /* Selecting a bus now, ahead of frame 0, finds a re-entry loop before any output is touched. */
    bool re_entry = named.type == XP_SOURCE && xp_input_is_bus((xp_input)value.number);
    if (re_entry && (rc = xp_command_execute(&command, studio->registry, err)) < 0)
        return rc;
    return xp_script_add(&cues->script, 0, entry->place.line, &command) ? xp_fail_memory(err) : 0;
}

static int read_start(void *self, xp_error *err)
{
    struct cues *cues = self;
    const xp_studio *studio = cues->studio;
    xp_section *section = xp_show_only(studio->show, "start");
    cues->file = xp_show_path(studio->show) ? xp_show_path(studio->show) : "[start]";
    int *lines = calloc((size_t)xp_registry_count(studio->registry), sizeof *lines);
    if (!lines)
        return xp_fail_memory(err);
    for (xp_entry *entry = section ? section->entries : NULL; entry; entry = entry->next) {
        entry->used = true;
        if (!xp_problems_are_many(studio->problems) && read_setting(cues, entry, lines, err) < 0)
            xp_problems_add(studio->problems, entry->place, "%s", err->text);
    }
    free(lines);
    return 0;
}

static int read_file(void *self, xp_engine *engine, xp_error *err)
{
    struct cues *cues = self;
    int rc = create(self, engine, err);
    cues->file = cues->studio->options.cues;
    cues->text = cues->file ? xp_stored_read(cues->file, cues->studio->problems) : NULL;
    cues->is_journal = cues->text && xp_stored_is(cues->text, "journal");
    return rc;
}

static int parse_file(void *self, xp_error *err)
{
    (void)err;
    struct cues *cues = self;
    const xp_studio *studio = cues->studio;
    xp_script_parse_cues(&cues->script, (xp_lines){cues->text, {cues->file}}, studio->registry,
                         studio->format.rate, studio->problems);
    xp_proofread(cues->engine, &cues->script);
    return 0;
}

static void check_cues(void *self, FILE *report)
{
    const struct cues *cues = self;
    if (cues->file)
        fprintf(report, "cues: %zu in %s\n", cues->script.count, cues->file);
}

static void give(void *self, xp_tick *tick)
{
    struct cues *cues = self;
    for (; cues->given < cues->script.count; cues->given++) {
        const xp_step *step = &cues->script.steps[cues->given];
        if (step->frame > tick->frame)
            return;
        xp_command command;
        xp_error err;
        xp_command_unpack(&command, step->command);
        command.origin = XP_ORIGIN_CUE;
        if (!xp_replay_leaves_out(cues->studio, command.control) &&
            xp_engine_apply(cues->engine, &command, &err) < 0)
            xp_log("%s:%d: refused at frame %" PRId64 ": %s", cues->file, step->line, tick->frame,
                   err.text);
    }
}

static void answer(void *self, xp_tick *tick)
{
    struct cues *cues = self;
    for (; cues->answered < cues->given; cues->answered++) {
        xp_command command;
        xp_command_unpack(&command, cues->script.steps[cues->answered].command);
        if (command.action != XP_ACTION_GET)
            continue;
        const xp_control *param = command.control;
        char text[XP_TEXT_SIZE];
        xp_field_format(param->field, &cues->studio->roster, xp_param_value(param), text);
        xp_log_scrub(text);
        if (cues->studio->options.live)
            xp_log("%" PRId64 " %s %s", tick->frame, param->path, text);
        else
            printf("%" PRId64 " %s %s\n", tick->frame, param->path, text);
    }
}

static void destroy(void *self)
{
    struct cues *cues = self;
    xp_script_clear(&cues->script);
    free(cues->text);
}

const xp_part xp_start_part = {
    .size = sizeof(struct cues),
    .create = create,
    .link = read_start,
    .stages = {[XP_STAGE_CUE] = give},
    .destroy = destroy,
};

const xp_part xp_cues_part = {
    .size = sizeof(struct cues),
    .create = read_file,
    .link = parse_file,
    .check = check_cues,
    .stages = {[XP_STAGE_CUE] = give, [XP_STAGE_SETTLE] = answer},
    .destroy = destroy,
};

bool xp_cues_are_a_journal(const xp_engine *engine)
{
    return ((const struct cues *)xp_engine_part(engine, &xp_cues_part))->is_journal;
}
