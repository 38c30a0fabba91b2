/* Puts the switcher's parameters in the registry, and holds those of its buses and inputs. */
#include "engine/switcher/sampling.h"
#include "engine/switcher/switcher.h"

int xp_switcher_register_groups(xp_switcher *switcher, const xp_param_group *groups, void *object,
                                const char *name, xp_error *err)
{
    int rc = 0;
    for (const xp_param_group *group = groups; rc == 0 && group->suffix; group++)
        rc = xp_registry_add(switcher->studio->registry, &group->class,
                             (char *)object + group->offset, err, "%s%s", name, group->suffix);
    return rc;
}

static int change_aux(void *aux, const xp_field *field, xp_value value, xp_error *err)
{
    return xp_switcher_store(((xp_aux *)aux)->switcher, field, aux, value, err);
}

static const xp_field aux_fields[] = {
    {"source", XP_SOURCE, XP_AT(xp_aux, source), "What the aux bus carries", "black"},
    {0},
};

static const xp_field colour_fields[] = {
    {"colour", XP_COLOUR, 0, sizeof(uint32_t),
     "What the colour generator gives; they start white and blue"},
    {0},
};

static int register_buses(xp_switcher *switcher, xp_error *err)
{
    static const xp_class aux_class = {"auxN", aux_fields, NULL, change_aux};
    static const xp_class colour_class = {"colourN", colour_fields};
    xp_registry *registry = switcher->studio->registry;
    int rc = 0;
    for (int i = 0; rc == 0 && i < XP_ME_COUNT; i++)
        rc = xp_me_register(&switcher->mes[i], switcher, i + 1, err);
    for (int i = 0; rc == 0 && i < XP_DSK_COUNT; i++)
        rc = xp_dsk_register(switcher, i, err);
    for (int i = 0; rc == 0 && i < XP_AUX_COUNT; i++) {
        switcher->auxes[i].switcher = switcher;
        rc = xp_registry_add(registry, &aux_class, &switcher->auxes[i], err, "aux%d", i + 1);
    }
    switcher->colours[0] = 0xffffff;
    switcher->colours[1] = 0x0047bb;
    for (int i = 0; rc == 0 && i < XP_COLOUR_COUNT; i++)
        rc =
            xp_registry_add(registry, &colour_class, &switcher->colours[i], err, "colour%d", i + 1);
    return rc;
}

static int change_remembered_chroma(void *chroma, const xp_field *field, xp_value value,
                                    xp_error *err)
{
    (void)err;
    xp_input_settings *input = (void *)((char *)chroma - offsetof(xp_input_settings, chroma));
    xp_sampling_trim(input->switcher, (xp_input)(input - input->switcher->inputs), field, value);
    return 0;
}

static const xp_field tally_fields[] = {
    {"", XP_CHOICE, XP_AT(xp_input_settings, tally), "Where a source or bus can be seen",
     .choices = (const char *const[]){"off", "program", "preview", "both", NULL},
     .flags = XP_READ_ONLY},
    {0},
};

static int register_input(xp_switcher *switcher, xp_input input, xp_error *err)
{
    static const xp_class tally_class = {"tally.NAME", tally_fields};
    static const xp_class match_class = {"sources.NAME.match", xp_match_fields};
    static const xp_class chroma_class = {"sources.NAME.chroma", xp_chroma_fields, NULL,
                                          change_remembered_chroma};
    xp_registry *registry = switcher->studio->registry;
    xp_input_settings *settings = &switcher->inputs[input];
    const char *name = xp_roster_name(&switcher->studio->roster, input);
    settings->switcher = switcher;
    xp_fields_reset(xp_chroma_fields, &settings->chroma);
    int rc = xp_registry_add(registry, &tally_class, settings, err, "tally.%s", name);
    if (rc < 0 || !xp_input_is_source(input))
        return rc;
    rc = xp_registry_add(registry, &match_class, &settings->match, err, "sources.%s.match", name);
    return rc < 0 ? rc
                  : xp_registry_add(registry, &chroma_class, &settings->chroma, err,
                                    "sources.%s.chroma", name);
}

int xp_switcher_register(xp_switcher *switcher, xp_error *err)
{
    int rc = register_buses(switcher, err);
    for (xp_input input = 0; rc == 0 && input < XP_INPUT_COUNT; input++)
        if (xp_roster_has(&switcher->studio->roster, input))
            rc = register_input(switcher, input, err);
    return rc;
}
