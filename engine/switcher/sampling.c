#include "engine/switcher/sampling.h"

#include <stdlib.h>

#include "engine/switcher/switcher.h"
#include "matrix/signal/log.h"

static bool read_spot(const char *argument, xp_point *spot)
{
    char *after_x, *after_y;
    spot->x = strtod(argument, &after_x);
    spot->y = strtod(after_x, &after_y);
    return after_y > after_x && !*after_y && spot->x >= 0 && spot->x <= 1 && spot->y >= 0 &&
           spot->y <= 1;
}

int xp_sampling_vet(const void *keyer, const char *argument, xp_error *err)
{
    (void)keyer;
    xp_point spot;
    if (argument[0] && !read_spot(argument, &spot))
        return xp_fail(err, -EINVAL,
                       "sample takes nothing, or X and Y from 0 to 1, such as 0.1 0.2");
    return 0;
}

static void set(const xp_keyer *keyer, const char *group, const char *name, xp_value value)
{
    const xp_switcher *switcher = keyer->switcher;
    xp_command command;
    xp_command_set(
        &command,
        xp_registry_param(switcher->studio->registry, "%s.%s%s", keyer->name, group, name), value);
    command.origin = XP_ORIGIN_AUTOMATION;
    xp_engine_apply(switcher->engine, &command, NULL);
}

static int sample_now(xp_keyer *keyer, xp_error *err)
{
    xp_switcher *switcher = keyer->switcher;
    xp_composer composer;
    xp_composer_begin(&composer, switcher, 0);
    xp_scratch scratch = xp_plan_scratch(composer.plan, xp_workers_scratch(switcher->workers));
    xp_chroma_settings found = keyer->chroma;
    keyer->sample_wanted = false;
    int rc = xp_backing_find(&found, xp_compose(&composer, keyer->fill), scratch,
                             keyer->sample_has_spot ? &keyer->sample_spot : NULL, err);
    if (rc < 0)
        return xp_fail(err, rc, "%s, %s: %s", keyer->name,
                       xp_roster_name(&switcher->studio->roster, keyer->fill),
                       err ? err->text : "");
    for (const xp_field *field = xp_chroma_fields; field->name; field++)
        set(keyer, "chroma.", field->name, xp_field_load(field, &found));
    set(keyer, "", "type", (xp_value){XP_KEY_CHROMA});
    return 0;
}

static bool has_picture(const xp_keyer *keyer)
{
    const xp_tick *tick = xp_engine_tick(keyer->switcher->engine);
    return !xp_input_is_source(keyer->fill) || tick->feeds[keyer->fill].picture;
}

int xp_sampling_run(void *object, const char *argument, xp_error *err)
{
    xp_keyer *keyer = object;
    keyer->sample_has_spot = read_spot(argument, &keyer->sample_spot);
    keyer->sample_wanted = true;
    bool opening = xp_engine_tick(keyer->switcher->engine)->frame <= 0;
    return keyer->switcher->studio->options.live && !opening ? sample_now(keyer, err) : 0;
}

void xp_sampling_catch_up(xp_keyer *keyer)
{
    xp_error err;
    bool ready =
        keyer->sample_wanted && (has_picture(keyer) || !keyer->switcher->studio->options.live);
    if (ready && sample_now(keyer, &err) < 0)
        xp_log("%s", err.text);
}

void xp_sampling_remember(xp_switcher *switcher, xp_input input, xp_chroma_settings settings)
{
    switcher->inputs[input].chroma = settings;
    switcher->inputs[input].chroma_known = true;
    for (int i = 0; i < XP_KEYER_COUNT; i++)
        if (switcher->keyers[i].fill == input)
            switcher->keyers[i].chroma = settings;
}

void xp_sampling_recall(xp_keyer *keyer)
{
    xp_input_settings *fill = &keyer->switcher->inputs[keyer->fill];
    bool known = fill->chroma_known;
    xp_sampling_remember(keyer->switcher, keyer->fill, known ? fill->chroma : keyer->chroma);
    fill->chroma_known = known;
}
