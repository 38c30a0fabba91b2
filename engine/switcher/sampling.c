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

static void set(xp_switcher *switcher, const xp_control *param, xp_value value)
{
    xp_command command;
    xp_command_set(&command, param, value);
    command.origin = XP_ORIGIN_AUTOMATION;
    xp_engine_apply(switcher->engine, &command, NULL);
}

static unsigned bit_of(const xp_field *field)
{
    return 1U << (field - xp_chroma_fields);
}

/* The way to a setting of the sampled input. NULL for a bus that is no longer the fill. */
static const xp_control *setting_of(const xp_keyer *keyer, const xp_field *field)
{
    const xp_studio *studio = keyer->switcher->studio;
    if (keyer->fill == keyer->sample.input)
        return xp_registry_param(studio->registry, "%s.chroma.%s", keyer->name, field->name);
    return xp_registry_param(studio->registry, "sources.%s.chroma.%s",
                             xp_roster_name(&studio->roster, keyer->sample.input), field->name);
}

static void adopt(xp_keyer *keyer, const xp_chroma_settings *found)
{
    xp_switcher *switcher = keyer->switcher;
    xp_input_settings *input = &switcher->inputs[keyer->sample.input];
    unsigned trimmed = input->chroma_trimmed;
    for (const xp_field *field = xp_chroma_fields; field->name; field++) {
        const xp_control *param = setting_of(keyer, field);
        if (param && !(trimmed & bit_of(field)))
            set(switcher, param, xp_field_load(field, found));
    }
    input->chroma_trimmed = trimmed;
    if (keyer->sample.sets_type)
        set(switcher, xp_registry_param(switcher->studio->registry, "%s.type", keyer->name),
            (xp_value){XP_KEY_CHROMA});
}

static int sample_now(xp_keyer *keyer, xp_error *err)
{
    xp_switcher *switcher = keyer->switcher;
    struct xp_sample *sample = &keyer->sample;
    xp_composer composer;
    xp_composer_begin(&composer, switcher, 0);
    xp_scratch scratch = xp_plan_scratch(composer.plan, xp_workers_scratch(switcher->workers));
    xp_chroma_settings found = switcher->inputs[sample->input].chroma;
    sample->wanted = false;
    int rc = xp_backing_find(&found, xp_compose(&composer, sample->input), scratch,
                             sample->has_spot ? &sample->spot : NULL, err);
    if (rc < 0)
        return xp_fail(err, rc, "%s, %s: %s", keyer->name,
                       xp_roster_name(&switcher->studio->roster, sample->input),
                       err ? err->text : "");
    adopt(keyer, &found);
    return 0;
}

static bool has_picture(const xp_switcher *switcher, xp_input input)
{
    return !xp_input_is_source(input) || xp_engine_tick(switcher->engine)->feeds[input].picture;
}

int xp_sampling_run(void *object, const char *argument, xp_error *err)
{
    xp_keyer *keyer = object;
    xp_switcher *switcher = keyer->switcher;
    keyer->sample = (struct xp_sample){.wanted = true, .sets_type = true, .input = keyer->fill};
    keyer->sample.has_spot = read_spot(argument, &keyer->sample.spot);
    switcher->inputs[keyer->fill].chroma_trimmed = 0;
    /* Frame 0 has no last picture; and a flood of these must not hold a frame up. */
    int64_t frame = xp_engine_tick(switcher->engine)->frame;
    if (!switcher->studio->options.live || frame <= keyer->sampled_frame)
        return 0;
    keyer->sampled_frame = frame;
    return sample_now(keyer, err);
}

void xp_sampling_catch_up(xp_keyer *keyer)
{
    const xp_switcher *switcher = keyer->switcher;
    bool ready = keyer->sample.wanted &&
                 (has_picture(switcher, keyer->sample.input) || !switcher->studio->options.live);
    xp_error err;
    if (ready && sample_now(keyer, &err) < 0)
        xp_log("%s", err.text);
}

static void share(xp_switcher *switcher, xp_input input)
{
    for (int i = 0; i < XP_KEYER_COUNT; i++)
        if (switcher->keyers[i].fill == input)
            switcher->keyers[i].chroma = switcher->inputs[input].chroma;
}

void xp_sampling_trim(xp_switcher *switcher, xp_input input, const xp_field *field, xp_value value)
{
    xp_input_settings *settings = &switcher->inputs[input];
    xp_field_store(field, &settings->chroma, value);
    settings->chroma_known = true;
    settings->chroma_trimmed |= bit_of(field);
    share(switcher, input);
}

void xp_sampling_recall(xp_keyer *keyer)
{
    xp_input_settings *fill = &keyer->switcher->inputs[keyer->fill];
    if (!fill->chroma_known)
        fill->chroma = keyer->chroma;
    share(keyer->switcher, keyer->fill);
}
