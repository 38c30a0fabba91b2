#include "engine/automation/rundown/desk.h"

#include <string.h>

#include "engine/automation/give.h"
#include "matrix/signal/log.h"

static const char *const transition_types[] = {
    [XP_ENTRANCE_DISSOLVE] = "mix", [XP_ENTRANCE_FADE] = "dip", [XP_ENTRANCE_WIPE] = "wipe"};

void xp_desk_init(xp_rundown_desk *desk, xp_engine *engine, int super_keyer)
{
    const xp_registry *registry = xp_engine_studio(engine)->registry;
    *desk = (xp_rundown_desk){engine,
                              registry,
                              super_keyer,
                              xp_registry_param(registry, "me1.program"),
                              xp_registry_param(registry, "me1.transition.running"),
                              .moved_frame = -1,
                              .super = XP_INPUT_NONE};
}

static const xp_control *of_me(const xp_rundown_desk *desk, const char *name)
{
    return xp_registry_param(desk->registry, "me1.%s", name);
}

static const xp_control *of_keyer(const xp_rundown_desk *desk, const char *name)
{
    return xp_registry_param(desk->registry, "dsk%d.%s", desk->super_keyer, name);
}

static const char *name_of(const xp_rundown_desk *desk, xp_input input)
{
    return xp_roster_name(xp_registry_roster(desk->registry), input);
}

static const xp_control *of_source(const xp_rundown_desk *desk, xp_input source, const char *name)
{
    return xp_registry_param(desk->registry, "sources.%s.%s", name_of(desk, source), name);
}

static int set(const xp_rundown_desk *desk, const xp_control *param, double number, xp_error *err)
{
    return xp_give_value(desk->engine, param, (xp_value){number}, err);
}

static int tell_source(const xp_rundown_desk *desk, xp_input source, const char *verb,
                       const char *argument, xp_error *err)
{
    return xp_give_verb(
        desk->engine,
        xp_registry_verb(desk->registry, "sources.%s.%s", name_of(desk, source), verb), argument,
        err);
}

static void tell_me(xp_rundown_desk *desk, const char *verb)
{
    xp_give_verb(desk->engine, xp_registry_verb(desk->registry, "me1.%s", verb), NULL, NULL);
}

static void lend(xp_rundown_desk *desk, const xp_control *param, double number)
{
    xp_loan loan = {param, xp_param_number(param), number};
    if (loan.before != number && desk->loan_count < XP_DESK_LOANS_MAX &&
        set(desk, param, number, NULL) == 0)
        desk->loans[desk->loan_count++] = loan;
}

xp_input xp_desk_program(const xp_rundown_desk *desk)
{
    return (xp_input)xp_param_number(desk->program);
}

bool xp_desk_is_busy(const xp_rundown_desk *desk)
{
    return xp_param_number(desk->running) != 0 ||
           desk->moved_frame == xp_engine_tick(desk->engine)->frame;
}

void xp_desk_hurry(xp_rundown_desk *desk)
{
    int64_t frame = xp_engine_tick(desk->engine)->frame;
    if (desk->moved_frame < frame - 1)
        tell_me(desk, "auto");
    desk->moved_frame = frame;
}

void xp_desk_tidy(xp_rundown_desk *desk)
{
    while (desk->loan_count && !xp_desk_is_busy(desk)) {
        const xp_loan *loan = &desk->loans[--desk->loan_count];
        if (xp_param_number(loan->param) == loan->during)
            set(desk, loan->param, loan->before, NULL);
    }
}

static int cue(const xp_rundown_desk *desk, const xp_rundown_event *event, xp_error *err)
{
    int rc = event->clip ? tell_source(desk, event->source, "load", event->clip, err) : 0;
    if (rc == 0)
        tell_source(desk, event->source, "cue", NULL, NULL);
    return rc;
}

static bool is_cued(const xp_rundown_desk *desk, const xp_rundown_event *event)
{
    return desk->cued[0] == event || desk->cued[1] == event;
}

static const xp_rundown_event *cue_if_free(const xp_rundown_desk *desk,
                                           const xp_rundown_event *event)
{
    if (!event || is_cued(desk, event))
        return event;
    bool on_air = xp_input_is_source(event->source) &&
                  (event->source == xp_desk_program(desk) || event->source == desk->super);
    return on_air || event->clip_missing || cue(desk, event, NULL) < 0 ? NULL : event;
}

void xp_desk_prepare(xp_rundown_desk *desk, const xp_rundown_event *next,
                     const xp_rundown_event *timed)
{
    if (xp_event_changes_picture(next))
        set(desk, of_me(desk, "preview"), next->source, NULL);
    const xp_rundown_event *first = cue_if_free(desk, next);
    const xp_rundown_event *second =
        cue_if_free(desk, timed && timed->source != next->source ? timed : NULL);
    desk->cued_frame = xp_engine_tick(desk->engine)->frame;
    desk->cued[0] = first;
    desk->cued[1] = second;
}

void xp_desk_forget(xp_rundown_desk *desk)
{
    desk->cued[0] = desk->cued[1] = NULL;
}

bool xp_desk_is_lost(const xp_rundown_desk *desk, const xp_rundown_event *event)
{
    /* A player that has yet to load this event's clip can only speak of the last one. */
    return (!event->clip || is_cued(desk, event)) &&
           xp_param_says(of_source(desk, event->source, "signal"), "lost");
}

static void route_sound(xp_rundown_desk *desk, xp_input breakaway, xp_input over)
{
    bool special = breakaway != XP_INPUT_NONE || over != XP_INPUT_NONE;
    if (special || desk->sound_is_special) {
        set(desk, xp_registry_param(desk->registry, "audio.breakaway"), breakaway, NULL);
        set(desk, xp_registry_param(desk->registry, "audio.super"), over, NULL);
    }
    desk->sound_is_special = special;
}

/* With no source named, a breakaway keeps the sound that was there, and `over` lays the event's own
 * over that. */
static void take_sound(xp_rundown_desk *desk, const xp_rundown_event *event)
{
    xp_input named = event->sound_source;
    xp_input heard =
        (xp_input)xp_param_number(xp_registry_param(desk->registry, "audio.breakaway"));
    if (heard == XP_INPUT_NONE && xp_event_changes_picture(event))
        heard = xp_desk_program(desk);
    if (event->sound == XP_SOUND_BREAKAWAY)
        route_sound(desk, named == XP_INPUT_NONE ? heard : named, XP_INPUT_NONE);
    else if (event->sound == XP_SOUND_OVER && named == XP_INPUT_NONE)
        route_sound(desk, heard, event->source);
    else if (event->sound == XP_SOUND_OVER)
        route_sound(desk, XP_INPUT_NONE, named);
    else if (xp_event_changes_picture(event))
        route_sound(desk, XP_INPUT_NONE, XP_INPUT_NONE);
}

static void turn_super(xp_rundown_desk *desk, bool on, int rate)
{
    if (rate == 1) {
        set(desk, of_keyer(desk, "on"), on, NULL);
        return;
    }
    if (rate)
        set(desk, of_keyer(desk, "rate"), rate, NULL);
    if ((xp_param_number(of_keyer(desk, "on")) != 0) != on)
        xp_give_verb(desk->engine,
                     xp_registry_verb(desk->registry, "dsk%d.auto", desk->super_keyer), NULL, NULL);
}

void xp_desk_drop_super(xp_rundown_desk *desk, int rate)
{
    if (desk->super == XP_INPUT_NONE)
        return;
    turn_super(desk, false, rate);
    if (desk->super_has_sound)
        set(desk, xp_registry_param(desk->registry, "audio.super"), XP_INPUT_NONE, NULL);
    desk->super = XP_INPUT_NONE;
}

static double choice_number(const xp_control *param, const char *word)
{
    xp_value value = {0};
    xp_field_parse(param->field, NULL, word, &value, NULL);
    return value.number;
}

static void change_picture(xp_rundown_desk *desk, const xp_rundown_event *event)
{
    static const char *const unwanted[] = {"transition.preview", "next.key1", "next.key2",
                                           "next.key3", "next.key4"};
    for (size_t i = 0; i < XP_COUNT_OF(unwanted); i++)
        lend(desk, of_me(desk, unwanted[i]), false);
    lend(desk, of_me(desk, "next.background"), true);
    if (event->entrance == XP_ENTRANCE_CUT) {
        tell_me(desk, "cut");
        return;
    }
    const char *type = transition_types[event->entrance];
    const xp_control *type_param = of_me(desk, "transition.type");
    lend(desk, type_param, choice_number(type_param, type));
    if (event->rate)
        lend(desk, xp_registry_param(desk->registry, "me1.%s.rate", type), event->rate);
    if (event->entrance == XP_ENTRANCE_FADE)
        lend(desk, of_me(desk, "dip.source"), XP_INPUT_BLACK);
    if (event->pattern >= 0)
        lend(desk, of_me(desk, "wipe.pattern"), event->pattern);
    tell_me(desk, "auto");
    desk->moved_frame = xp_engine_tick(desk->engine)->frame;
}

/* A player that cannot open a clip keeps the one before, which must not go out in its place. */
static bool failed_to_load(const xp_rundown_desk *desk, const xp_rundown_event *event)
{
    return event->clip && is_cued(desk, event) &&
           desk->cued_frame < xp_engine_tick(desk->engine)->frame &&
           xp_param_number(of_source(desk, event->source, "loading")) == 0 &&
           !xp_param_is(of_source(desk, event->source, "file"),
                        (xp_value){0, basename(event->clip)});
}

/* All that can be refused, and none that shows. */
static int line_up(xp_rundown_desk *desk, const xp_rundown_event *event, xp_error *err)
{
    if (event->clip_missing || failed_to_load(desk, event))
        return xp_fail(err, -ENOENT, "its clip %s is missing or will not play", event->clip);
    bool picture = xp_event_changes_picture(event);
    if (!picture && event->entrance != XP_ENTRANCE_SUPER)
        return 0;
    /* A source that stays on air, as when only the sound changes, plays on. */
    bool stays = !event->clip && event->source == xp_desk_program(desk) &&
                 xp_desk_clip_frames_left(desk) > xp_desk_transition_frames(desk, event);
    int rc = is_cued(desk, event) || stays ? 0 : cue(desk, event, err);
    if (rc == 0)
        rc = set(desk, picture ? of_me(desk, "preview") : of_keyer(desk, "fill"), event->source,
                 err);
    if (rc == 0)
        tell_source(desk, event->source, "play", NULL, NULL);
    return rc;
}

int xp_desk_take(xp_rundown_desk *desk, const xp_rundown_event *event, xp_error *err)
{
    int rc = line_up(desk, event, err);
    if (rc < 0)
        return rc;
    if (xp_event_changes_picture(event))
        xp_desk_drop_super(desk, event->entrance == XP_ENTRANCE_CUT ? 1 : 0);
    take_sound(desk, event);
    if (xp_event_changes_picture(event))
        change_picture(desk, event);
    else if (event->entrance != XP_ENTRANCE_NONE)
        turn_super(desk, event->entrance == XP_ENTRANCE_SUPER, event->rate);
    if (event->entrance == XP_ENTRANCE_SUPER_OFF)
        xp_desk_drop_super(desk, event->rate);
    xp_desk_assume(desk, event);
    desk->cued[0] = NULL;
    if (desk->cued[1] == event)
        desk->cued[1] = NULL;

    const xp_control *run = xp_registry_verb(desk->registry, "macro.run");
    xp_error why;
    if (event->macro[0] && xp_give_verb(desk->engine, run, event->macro, &why) < 0)
        xp_log("rundown line %d: %s", event->line, why.text);
    return 0;
}

void xp_desk_assume(xp_rundown_desk *desk, const xp_rundown_event *event)
{
    desk->sound_is_special |= event->sound != XP_SOUND_FOLLOW;
    if (event->entrance != XP_ENTRANCE_SUPER)
        return;
    desk->super = event->source;
    desk->super_has_sound = event->sound == XP_SOUND_OVER;
}

int xp_desk_transition_frames(const xp_rundown_desk *desk, const xp_rundown_event *event)
{
    if (event->entrance == XP_ENTRANCE_CUT || !xp_event_changes_picture(event))
        return 0;
    double own = xp_param_number(
        xp_registry_param(desk->registry, "me1.%s.rate", transition_types[event->entrance]));
    return event->rate ? event->rate
                       : (int)(own > 0 ? own : xp_param_number(of_me(desk, "transition.rate")));
}

int64_t xp_desk_clip_frames_left(const xp_rundown_desk *desk)
{
    xp_input source = xp_desk_program(desk);
    double length = xp_param_number(of_source(desk, source, "length"));
    double shown = xp_param_number(of_source(desk, source, "position"));
    return length > 0 ? (int64_t)(length - shown - 1) : -1;
}
