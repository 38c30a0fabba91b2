#include "engine/switcher/switcher.h"

#include <stdio.h>

#include "engine/switcher/sampling.h"

static int run_dsk_cut(void *fader, const char *argument, xp_error *err)
{
    (void)argument, (void)err;
    xp_fader_cut(fader, !((xp_fader *)fader)->on);
    return 0;
}

static int run_dsk_auto(void *fader, const char *argument, xp_error *err)
{
    (void)argument, (void)err;
    xp_fader_glide(fader);
    return 0;
}

static const xp_verb dsk_verbs[] = {
    {"cut", run_dsk_cut, "Cuts the key on or off", .shows = "on"},
    {"auto", run_dsk_auto, "Mixes the key on or off", .shows = "on"},
    {0},
};

static const xp_field dsk_fields[] = {
    {"tie", XP_SWITCH, XP_AT(xp_dsk, tie), "Mixes the key on or off with M/E 1's next transition",
     "false"},
    {0},
};

static int register_dsk(xp_switcher *switcher, int index, xp_error *err)
{
    static const xp_class fader_class = {"dskN", xp_fader_fields, dsk_verbs, xp_fader_change};
    static const xp_class tie_class = {"dskN", dsk_fields};
    xp_dsk *dsk = &switcher->dsks[index];
    char name[16];
    snprintf(name, sizeof name, "dsk%d", index + 1);
    dsk->keyer = &switcher->keyers[XP_ME_COUNT * XP_ME_KEYS + index];
    int rc = xp_keyer_register(dsk->keyer, switcher, name, err);
    dsk->keyer->type = XP_KEY_LINEAR;
    if (rc == 0)
        rc =
            xp_registry_add(switcher->studio->registry, &fader_class, &dsk->fader, err, "%s", name);
    return rc < 0 ? rc
                  : xp_registry_add(switcher->studio->registry, &tie_class, dsk, err, "%s", name);
}

void xp_switcher_take_tied_keys(xp_switcher *switcher)
{
    for (xp_dsk *dsk = switcher->dsks; dsk < switcher->dsks + XP_DSK_COUNT; dsk++)
        if (dsk->tie)
            xp_fader_cut(&dsk->fader, !dsk->fader.on);
}

double xp_dsk_level(const xp_dsk *dsk, xp_me_view look, bool early)
{
    double level = xp_fader_level(&dsk->fader, early);
    return dsk->tie ? level * (1 - look.position) + !dsk->fader.on * look.position : level;
}

const xp_keyer *xp_switcher_matte_shown(const xp_switcher *switcher)
{
    for (int i = 0; i < XP_KEYER_COUNT; i++)
        if (switcher->keyers[i].show_matte)
            return &switcher->keyers[i];
    return NULL;
}

const xp_me *xp_switcher_me_shown(const xp_switcher *switcher)
{
    for (int i = 0; i < XP_ME_COUNT; i++)
        if (switcher->mes[i].rehearsing)
            return &switcher->mes[i];
    return &switcher->mes[0];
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
        rc = register_dsk(switcher, i, err);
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

static int create(void *self, xp_engine *engine, xp_error *err)
{
    xp_switcher *switcher = self;
    switcher->engine = engine;
    switcher->studio = xp_engine_studio(engine);
    int rc = register_buses(switcher, err);
    for (xp_input input = 0; rc == 0 && input < XP_INPUT_COUNT; input++)
        if (xp_roster_has(&switcher->studio->roster, input))
            rc = register_input(switcher, input, err);
    return rc;
}

static int start(void *self, xp_error *err)
{
    xp_switcher *switcher = self;
    const xp_studio *studio = switcher->studio;
    switcher->plan = xp_plan_create(&studio->format, studio->options.cpu);
    if (!switcher->plan || xp_tapping_start(&switcher->tapping, &studio->format) < 0)
        return xp_fail_memory(err);
    return xp_workers_start(&switcher->workers, studio->options.threads,
                            studio->options.live ? XP_PRIORITY_FRAME : XP_PRIORITY_NORMAL, err);
}

static void move(void *self, xp_tick *tick)
{
    xp_switcher *switcher = self;
    for (int i = 0; i < XP_ME_COUNT; i++)
        xp_me_advance(&switcher->mes[i]);
    for (int i = 0; i < XP_DSK_COUNT; i++)
        xp_fader_advance(&switcher->dsks[i].fader);
    for (int i = 0; i < XP_KEYER_COUNT; i++)
        xp_fader_advance(&switcher->keyers[i].move);
    xp_switcher_tally(switcher, tick, XP_TALLY_OFF);
}

static void request(void *self, xp_tick *tick)
{
    (void)tick;
    xp_switcher *switcher = self;
    for (int i = 0; i < XP_KEYER_COUNT; i++)
        xp_sampling_catch_up(&switcher->keyers[i]);
    xp_tapping_begin(switcher);
}

static void render(void *self, xp_tick *tick)
{
    (void)tick;
    xp_tapping_draw(self);
}

static void settle(void *self, xp_tick *tick)
{
    xp_switcher *switcher = self;
    bool ended = false;
    for (int i = 0; i < XP_ME_COUNT; i++)
        ended |= xp_me_settle(&switcher->mes[i]);
    /* The frame just made may still show a stinger, or the old picture in its first field. */
    if (ended)
        xp_switcher_tally(switcher, tick, XP_TALLY_PROGRAM);
    /* A source that stands in for a lost one was lit after the switcher had moved. */
    for (xp_input input = 0; input < XP_INPUT_COUNT; input++)
        switcher->inputs[input].tally = tick->tally[input];
}

static void destroy(void *self)
{
    xp_switcher *switcher = self;
    xp_workers_stop(&switcher->workers);
    xp_tapping_free(&switcher->tapping);
    xp_plan_destroy(&switcher->plan);
}

const xp_part xp_switcher_part = {
    .size = sizeof(xp_switcher),
    .create = create,
    .start = start,
    .stages = {[XP_STAGE_MOVE] = move,
               [XP_STAGE_REQUEST] = request,
               [XP_STAGE_RENDER] = render,
               [XP_STAGE_SETTLE] = settle},
    .destroy = destroy,
};
