#include "engine/engine.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "engine/studio.h"

enum {
    PARTS_MAX = 24
};

struct xp_engine {
    xp_studio studio;
    xp_exchange *exchange;
    xp_state_store *states;
    void *selves[PARTS_MAX];
    int part_count, created, started; /* the last two count parts too */
    xp_tick tick;
    int abort_code;
    xp_error abort_reason;
};

static int create_parts(xp_engine *engine, xp_error *err)
{
    for (; xp_parts[engine->part_count]; engine->part_count++) {
        assert(engine->part_count < PARTS_MAX);
        if (!(engine->selves[engine->part_count] = calloc(1, xp_parts[engine->part_count]->size)))
            return xp_fail_memory(err);
    }
    int rc = 0;
    for (; rc == 0 && engine->created < engine->part_count; engine->created++)
        rc = xp_parts[engine->created]->create(engine->selves[engine->created], engine, err);
    for (int i = 0; rc == 0 && i < engine->part_count; i++)
        if (xp_parts[i]->link)
            rc = xp_parts[i]->link(engine->selves[i], err);
    return rc;
}

static int build(xp_engine *engine, xp_show *show, const xp_options *options, xp_error *err)
{
    xp_studio *studio = &engine->studio;
    xp_studio_read(studio, show, options);
    studio->registry = xp_registry_create(&studio->roster);
    studio->alarms = xp_alarms_create();
    engine->exchange = xp_exchange_create();
    engine->tick.frame = -1;
    if (!studio->registry || !studio->alarms || !engine->exchange)
        return xp_fail_memory(err);
    int rc = create_parts(engine, err);
    if (rc < 0)
        return rc;
    /* Each port has one state on offer besides those that it holds, and one more is being made. */
    int states = XP_PORTS_MAX * (XP_PORT_STATES_HELD + 1) + 1;
    engine->states = xp_state_store_create(studio->registry, states);
    return engine->states ? 0 : xp_fail_memory(err);
}

int xp_engine_create(xp_engine **engine, xp_show *show, const xp_options *options, xp_error *err)
{
    *engine = calloc(1, sizeof **engine);
    int rc = *engine ? build(*engine, show, options, err) : xp_fail_memory(err);
    if (rc < 0)
        xp_engine_destroy(engine);
    return rc;
}

void xp_engine_destroy(xp_engine **engine)
{
    xp_engine *old = *engine;
    if (!old)
        return;
    for (int i = old->created - 1; i >= 0; i--)
        if (xp_parts[i]->destroy)
            xp_parts[i]->destroy(old->selves[i]);
    for (int i = 0; i < old->part_count; i++)
        free(old->selves[i]);
    xp_exchange_destroy(&old->exchange);
    xp_state_store_destroy(&old->states);
    xp_alarms_destroy(&old->studio.alarms);
    xp_registry_destroy(&old->studio.registry);
    free(old);
    *engine = NULL;
}

const xp_studio *xp_engine_studio(const xp_engine *engine)
{
    return &engine->studio;
}

void *xp_engine_part(const xp_engine *engine, const xp_part *part)
{
    int i = 0;
    while (xp_parts[i] && xp_parts[i] != part)
        i++;
    assert(xp_parts[i]);
    return engine->selves[i];
}

xp_port *xp_engine_open_port(xp_engine *engine)
{
    return xp_exchange_open(engine->exchange);
}

void xp_engine_check(xp_engine *engine, FILE *report)
{
    for (int i = 0; i < engine->part_count; i++)
        if (xp_parts[i]->check)
            xp_parts[i]->check(engine->selves[i], report);
}

int xp_engine_start(xp_engine *engine, xp_error *err)
{
    for (int i = 0; i < engine->part_count; i++) {
        int rc = xp_parts[i]->prepare ? xp_parts[i]->prepare(engine->selves[i], err) : 0;
        if (rc < 0)
            return rc;
    }
    while (engine->started < engine->part_count) {
        const xp_part *part = xp_parts[engine->started];
        int rc = part->start ? part->start(engine->selves[engine->started], err) : 0;
        if (rc < 0)
            return rc;
        engine->started++;
        if (engine->studio.problems->errors)
            return xp_fail(err, -EINVAL, "the show cannot start");
    }
    return 0;
}

int xp_engine_apply(xp_engine *engine, xp_command *command, xp_error *err)
{
    int rc = xp_command_execute(command, engine->studio.registry, err);
    if (rc < 0 || command->action == XP_ACTION_GET)
        return rc;
    for (int i = 0; i < engine->part_count; i++)
        if (xp_parts[i]->observe)
            xp_parts[i]->observe(engine->selves[i], command, &engine->tick);
    return 0;
}

static int apply_queued(void *engine, xp_command *command, xp_error *err)
{
    return xp_engine_apply(engine, command, err);
}

static void begin_frame(xp_engine *engine, int64_t due_ns, int64_t period_ns)
{
    xp_tick *tick = &engine->tick;
    xp_ratio rate = engine->studio.format.rate;
    tick->frame++;
    tick->due_ns = due_ns;
    tick->period_ns = period_ns;
    tick->first_sample = xp_frame_start_sample(rate, tick->frame);
    tick->samples = (int)(xp_frame_start_sample(rate, tick->frame + 1) - tick->first_sample);
    memset(tick->sound_wanted, 0, sizeof tick->sound_wanted);
    for (xp_sound_bus bus = 0; bus < XP_SOUND_BUS_COUNT; bus++)
        tick->sound[bus] = (xp_sound_block){NULL, tick->samples, tick->first_sample};
}

static void run_stage(xp_engine *engine, xp_stage stage)
{
    for (int i = 0; i < engine->part_count; i++)
        if (xp_parts[i]->stages[stage])
            xp_parts[i]->stages[stage](engine->selves[i], &engine->tick);
}

static void publish(xp_engine *engine)
{
    if (!xp_exchange_has_ports(engine->exchange))
        return;
    const xp_state *state =
        xp_state_capture(engine->states, engine->studio.alarms, engine->tick.frame);
    if (state)
        xp_exchange_publish(engine->exchange, state);
    xp_state_release(&state);
}

int xp_engine_step(xp_engine *engine, int64_t due_ns, int64_t period_ns, xp_error *err)
{
    begin_frame(engine, due_ns, period_ns);
    run_stage(engine, XP_STAGE_CUE);
    xp_exchange_drain(engine->exchange, engine->tick.frame, apply_queued, engine);
    for (xp_stage stage = XP_STAGE_MOVE; stage < XP_STAGE_COUNT; stage++)
        run_stage(engine, stage);
    publish(engine);
    return engine->abort_code ? xp_fail(err, engine->abort_code, "%s", engine->abort_reason.text)
                              : 0;
}

xp_tick *xp_engine_tick(xp_engine *engine)
{
    return &engine->tick;
}

int xp_engine_finish(xp_engine *engine, xp_error *err)
{
    xp_tick *tick = &engine->tick;
    for (xp_sound_bus bus = 0; bus < XP_SOUND_BUS_COUNT; bus++)
        tick->sound[bus] = (xp_sound_block){NULL, 0, tick->first_sample + tick->samples};
    int first = 0;
    for (int i = 0; i < engine->started; i++) {
        int rc = 0;
        if (xp_parts[i]->finish)
            rc = xp_parts[i]->finish(engine->selves[i], tick, first ? NULL : err);
        first = first ? first : rc;
    }
    engine->started = 0;
    return first;
}

int xp_engine_submit(xp_engine *engine, const xp_command *command)
{
    return xp_exchange_submit(engine->exchange, command);
}

void xp_engine_abort(xp_engine *engine, int code, const xp_error *why)
{
    if (engine->abort_code)
        return;
    engine->abort_code = code;
    engine->abort_reason = *why;
}
