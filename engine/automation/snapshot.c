#include "engine/automation/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "engine/command/param.h"
#include "engine/give.h"
#include "matrix/signal/log.h"
#include "matrix/signal/words.h"

/* A crosspoint can be refused as a loop through others that are about to change. The one furthest
 * downstream never is, so each pass settles at least one more bus. */
#define PASSES_MAX (XP_INPUT_COUNT - XP_INPUT_PROGRAM + 2)

/* A snapshot starts with a byte for each setting, which says whether it is held. */
static bool *held_flags(const xp_snapshot *snapshot)
{
    return (bool *)snapshot;
}

static size_t aligned(size_t size)
{
    return (size + sizeof(double) - 1) / sizeof(double) * sizeof(double);
}

static bool is_setting(const xp_control *control)
{
    return control->field && !(control->field->flags & (XP_READ_ONLY | XP_MOMENTARY));
}

int xp_settings_init(xp_settings *settings, const xp_registry *registry)
{
    size_t controls = (size_t)xp_registry_count(registry);
    *settings = (xp_settings){.registry = registry,
                              .params = calloc(controls, sizeof(xp_control *)),
                              .offsets = calloc(controls, sizeof(size_t)),
                              .index_by_id = calloc(controls, sizeof(int))};
    if (!settings->params || !settings->offsets || !settings->index_by_id)
        return -ENOMEM;
    for (int id = 0; id < (int)controls; id++) {
        const xp_control *control = xp_registry_at(registry, id);
        settings->index_by_id[id] = is_setting(control) ? settings->count : -1;
        if (is_setting(control))
            settings->params[settings->count++] = control;
    }
    settings->size = aligned((size_t)settings->count + 1);
    for (int i = 0; i < settings->count; i++) {
        const xp_field *field = settings->params[i]->field;
        settings->offsets[i] = settings->size;
        settings->size += field->type == XP_TEXT ? aligned(field->size) : sizeof(double);
    }
    return 0;
}

void xp_settings_clear(xp_settings *settings)
{
    free(settings->params);
    free(settings->offsets);
    free(settings->index_by_id);
    *settings = (xp_settings){0};
}

bool xp_snapshot_covers(const char *folded_scope, const xp_control *control)
{
    if (xp_text_after(control->path, "outputs.") && !xp_text_after(folded_scope, "outputs"))
        return false;
    return strcmp(folded_scope, "all") == 0 || xp_control_is_under(control, folded_scope);
}

bool xp_snapshot_get(const xp_settings *settings, const xp_snapshot *snapshot, int index,
                     xp_value *value)
{
    const char *at = (const char *)snapshot + settings->offsets[index];
    *value = (xp_value){0};
    if (settings->params[index]->field->type == XP_TEXT)
        value->text = at;
    else
        memcpy(&value->number, at, sizeof value->number);
    return held_flags(snapshot)[index];
}

static void put(const xp_settings *settings, xp_snapshot *snapshot, int index, xp_value value)
{
    const xp_field *field = settings->params[index]->field;
    char *at = (char *)snapshot + settings->offsets[index];
    if (field->type == XP_TEXT)
        xp_text_copy(at, field->size, value.text);
    else
        memcpy(at, &value.number, sizeof value.number);
    held_flags(snapshot)[index] = true;
}

void xp_snapshot_forget(xp_snapshot *snapshot, int index)
{
    held_flags(snapshot)[index] = false;
}

void xp_snapshot_capture(const xp_settings *settings, xp_snapshot *snapshot, const char *scope)
{
    char folded[XP_WORD_MAX];
    xp_word_fold(folded, scope ? scope : "");
    for (int i = 0; i < settings->count; i++)
        if (!scope || xp_snapshot_covers(folded, settings->params[i]))
            put(settings, snapshot, i, xp_param_value(settings->params[i]));
}

/* Returns how many settings it changed. */
static int restore_once(const xp_settings *settings, const xp_snapshot *snapshot, xp_engine *engine,
                        bool last)
{
    int changed = 0;
    for (int i = 0; i < settings->count; i++) {
        const xp_control *param = settings->params[i];
        xp_value value;
        xp_error err;
        if (!xp_snapshot_get(settings, snapshot, i, &value) || xp_param_is(param, value))
            continue;
        if (xp_give_value(engine, param, value, &err) == 0)
            changed += xp_param_is(param, value);
        else if (last)
            xp_log("%s was not restored: %s", param->path, err.text);
    }
    return changed;
}

void xp_snapshot_restore(const xp_settings *settings, const xp_snapshot *snapshot,
                         xp_engine *engine)
{
    for (int pass = 0; pass < PASSES_MAX && restore_once(settings, snapshot, engine, false); pass++)
        continue;
    restore_once(settings, snapshot, engine, true);
}

void xp_snapshot_write(const xp_settings *settings, const xp_snapshot *snapshot, FILE *to)
{
    for (int i = 0; i < settings->count; i++) {
        xp_value value;
        if (!xp_snapshot_get(settings, snapshot, i, &value))
            continue;
        xp_command command;
        char line[XP_COMMAND_LINE_SIZE];
        xp_command_set(&command, settings->params[i], value);
        fprintf(to, "%s\n", xp_command_format(&command, settings->registry, line));
    }
}

int xp_snapshot_add(const xp_settings *settings, xp_snapshot *snapshot, const xp_command *command,
                    xp_error *err)
{
    int index = settings->index_by_id[command->control->id];
    if (command->action != XP_ACTION_SET || index < 0)
        return xp_fail(err, -EINVAL, "this is an action and not a setting; put it in a macro");
    put(settings, snapshot, index, (xp_value){command->number, command->text});
    return 0;
}
