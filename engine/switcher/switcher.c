#include "engine/switcher/switcher.h"

#include "engine/switcher/sampling.h"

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

static int create(void *self, xp_engine *engine, xp_error *err)
{
    xp_switcher *switcher = self;
    switcher->engine = engine;
    switcher->studio = xp_engine_studio(engine);
    return xp_switcher_register(switcher, err);
}

static int prepare(void *self, xp_error *err)
{
    xp_switcher *switcher = self;
    const xp_studio *studio = switcher->studio;
    switcher->plan = xp_plan_create(&studio->format, studio->options.cpu);
    if (!switcher->plan || xp_tapping_start(&switcher->tapping, &studio->format) < 0)
        return xp_fail_memory(err);
    if (studio->options.live) {
        xp_plan_warm(switcher->plan);
        xp_tapping_warm(&switcher->tapping);
    }
    return 0;
}

static int start(void *self, xp_error *err)
{
    xp_switcher *switcher = self;
    const xp_studio *studio = switcher->studio;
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
    .prepare = prepare,
    .start = start,
    .stages = {[XP_STAGE_MOVE] = move,
               [XP_STAGE_REQUEST] = request,
               [XP_STAGE_RENDER] = render,
               [XP_STAGE_SETTLE] = settle},
    .destroy = destroy,
};
