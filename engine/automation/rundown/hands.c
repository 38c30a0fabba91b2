#include "engine/automation/rundown/hands.h"

#include <string.h>

#include "engine/command/param.h"
#include "engine/give.h"
#include "matrix/signal/log.h"

static const char *const transition_types[] = {
    [XP_ENTRANCE_DISSOLVE] = "mix", [XP_ENTRANCE_FADE] = "dip", [XP_ENTRANCE_WIPE] = "wipe"};

void xp_hands_init(xp_hands *hands, xp_engine *engine, int super_keyer)
{
    const xp_registry *registry = xp_engine_studio(engine)->registry;
    *hands = (xp_hands){engine,
                        registry,
                        super_keyer,
                        xp_registry_param(registry, "me1.program"),
                        xp_registry_param(registry, "me1.transition.running"),
                        .moved_frame = -1,
                        .super = XP_INPUT_NONE};
}

static const xp_control *of_me(const xp_hands *hands, const char *name)
{
    return xp_registry_param(hands->registry, "me1.%s", name);
}

static const xp_control *of_keyer(const xp_hands *hands, const char *name)
{
    return xp_registry_param(hands->registry, "dsk%d.%s", hands->super_keyer, name);
}

static const char *name_of(const xp_hands *hands, xp_input input)
{
    return xp_roster_name(xp_registry_roster(hands->registry), input);
}

static const xp_control *of_source(const xp_hands *hands, xp_input source, const char *name)
{
    return xp_registry_param(hands->registry, "sources.%s.%s", name_of(hands, source), name);
}

static int set(const xp_hands *hands, const xp_control *param, double number, xp_error *err)
{
    return xp_give_value(hands->engine, param, (xp_value){number}, err);
}

static int tell_source(const xp_hands *hands, xp_input source, const char *verb,
                       const char *argument, xp_error *err)
{
    return xp_give_verb(
        hands->engine,
        xp_registry_verb(hands->registry, "sources.%s.%s", name_of(hands, source), verb), argument,
        err);
}

static void tell_me(xp_hands *hands, const char *verb)
{
    xp_give_verb(hands->engine, xp_registry_verb(hands->registry, "me1.%s", verb), NULL, NULL);
}

static void lend(xp_hands *hands, const xp_control *param, double number)
{
    xp_loan loan = {param, xp_param_number(param), number};
    if (loan.before != number && hands->loan_count < XP_HANDS_LOANS_MAX &&
        set(hands, param, number, NULL) == 0)
        hands->loans[hands->loan_count++] = loan;
}

xp_input xp_hands_program(const xp_hands *hands)
{
    return (xp_input)xp_param_number(hands->program);
}

bool xp_hands_is_busy(const xp_hands *hands)
{
    return xp_param_number(hands->running) != 0 ||
           hands->moved_frame == xp_engine_tick(hands->engine)->frame;
}

void xp_hands_hurry(xp_hands *hands)
{
    int64_t frame = xp_engine_tick(hands->engine)->frame;
    if (hands->moved_frame < frame - 1)
        tell_me(hands, "auto");
    hands->moved_frame = frame;
}

void xp_hands_tidy(xp_hands *hands)
{
    while (hands->loan_count && !xp_hands_is_busy(hands)) {
        const xp_loan *loan = &hands->loans[--hands->loan_count];
        if (xp_param_number(loan->param) == loan->during)
            set(hands, loan->param, loan->before, NULL);
    }
}

static int cue(const xp_hands *hands, const xp_rundown_event *event, xp_error *err)
{
    int rc = event->clip ? tell_source(hands, event->source, "load", event->clip, err) : 0;
    if (rc == 0)
        tell_source(hands, event->source, "cue", NULL, NULL);
    return rc;
}

static bool is_cued(const xp_hands *hands, const xp_rundown_event *event)
{
    return hands->cued[0] == event || hands->cued[1] == event;
}

static const xp_rundown_event *cue_if_free(const xp_hands *hands, const xp_rundown_event *event)
{
    if (!event || is_cued(hands, event))
        return event;
    bool on_air = xp_input_is_source(event->source) &&
                  (event->source == xp_hands_program(hands) || event->source == hands->super);
    return on_air || event->clip_missing || cue(hands, event, NULL) < 0 ? NULL : event;
}

void xp_hands_prepare(xp_hands *hands, const xp_rundown_event *next, const xp_rundown_event *timed)
{
    if (xp_rundown_event_changes_picture(next))
        set(hands, of_me(hands, "preview"), next->source, NULL);
    const xp_rundown_event *first = cue_if_free(hands, next);
    const xp_rundown_event *second =
        cue_if_free(hands, timed && timed->source != next->source ? timed : NULL);
    hands->cued_frame = xp_engine_tick(hands->engine)->frame;
    hands->cued[0] = first;
    hands->cued[1] = second;
}

void xp_hands_forget(xp_hands *hands)
{
    hands->cued[0] = hands->cued[1] = NULL;
}

bool xp_hands_is_lost(const xp_hands *hands, const xp_rundown_event *event)
{
    /* A player that has yet to load this event's clip can only speak of the last one. */
    return (!event->clip || is_cued(hands, event)) &&
           xp_param_says(of_source(hands, event->source, "signal"), "lost");
}

static void route_sound(xp_hands *hands, xp_input breakaway, xp_input over)
{
    bool special = breakaway != XP_INPUT_NONE || over != XP_INPUT_NONE;
    if (special || hands->sound_is_special) {
        set(hands, xp_registry_param(hands->registry, "audio.breakaway"), breakaway, NULL);
        set(hands, xp_registry_param(hands->registry, "audio.super"), over, NULL);
    }
    hands->sound_is_special = special;
}

/* With no source named, a breakaway keeps the sound that was there, and `over` lays the event's own
 * over that. */
static void take_sound(xp_hands *hands, const xp_rundown_event *event)
{
    xp_input named = event->sound_source;
    xp_input heard =
        (xp_input)xp_param_number(xp_registry_param(hands->registry, "audio.breakaway"));
    if (heard == XP_INPUT_NONE && xp_rundown_event_changes_picture(event))
        heard = xp_hands_program(hands);
    if (event->sound == XP_SOUND_BREAKAWAY)
        route_sound(hands, named == XP_INPUT_NONE ? heard : named, XP_INPUT_NONE);
    else if (event->sound == XP_SOUND_OVER && named == XP_INPUT_NONE)
        route_sound(hands, heard, event->source);
    else if (event->sound == XP_SOUND_OVER)
        route_sound(hands, XP_INPUT_NONE, named);
    else if (xp_rundown_event_changes_picture(event))
        route_sound(hands, XP_INPUT_NONE, XP_INPUT_NONE);
}

static void turn_super(xp_hands *hands, bool on, int rate)
{
    if (rate == 1) {
        set(hands, of_keyer(hands, "on"), on, NULL);
        return;
    }
    if (rate)
        set(hands, of_keyer(hands, "rate"), rate, NULL);
    if ((xp_param_number(of_keyer(hands, "on")) != 0) != on)
        xp_give_verb(hands->engine,
                     xp_registry_verb(hands->registry, "dsk%d.auto", hands->super_keyer), NULL,
                     NULL);
}

void xp_hands_drop_super(xp_hands *hands, int rate)
{
    if (hands->super == XP_INPUT_NONE)
        return;
    turn_super(hands, false, rate);
    if (hands->super_has_sound)
        set(hands, xp_registry_param(hands->registry, "audio.super"), XP_INPUT_NONE, NULL);
    hands->super = XP_INPUT_NONE;
}

static double choice_number(const xp_control *param, const char *word)
{
    xp_value value = {0};
    xp_field_parse(param->field, NULL, word, &value, NULL);
    return value.number;
}

static void change_picture(xp_hands *hands, const xp_rundown_event *event)
{
    static const char *const unwanted[] = {"transition.preview", "next.key1", "next.key2",
                                           "next.key3", "next.key4"};
    for (size_t i = 0; i < XP_COUNT_OF(unwanted); i++)
        lend(hands, of_me(hands, unwanted[i]), false);
    lend(hands, of_me(hands, "next.background"), true);
    if (event->entrance == XP_ENTRANCE_CUT) {
        tell_me(hands, "cut");
        return;
    }
    const char *type = transition_types[event->entrance];
    const xp_control *type_param = of_me(hands, "transition.type");
    lend(hands, type_param, choice_number(type_param, type));
    if (event->rate)
        lend(hands, xp_registry_param(hands->registry, "me1.%s.rate", type), event->rate);
    if (event->entrance == XP_ENTRANCE_FADE)
        lend(hands, of_me(hands, "dip.source"), XP_INPUT_BLACK);
    if (event->pattern >= 0)
        lend(hands, of_me(hands, "wipe.pattern"), event->pattern);
    tell_me(hands, "auto");
    hands->moved_frame = xp_engine_tick(hands->engine)->frame;
}

/* A player that cannot open a clip keeps the one before, which must not go out in its place. */
static bool failed_to_load(const xp_hands *hands, const xp_rundown_event *event)
{
    return event->clip && is_cued(hands, event) &&
           hands->cued_frame < xp_engine_tick(hands->engine)->frame &&
           xp_param_number(of_source(hands, event->source, "loading")) == 0 &&
           !xp_param_is(of_source(hands, event->source, "file"),
                        (xp_value){0, basename(event->clip)});
}

/* All that can be refused, and none that shows. */
static int line_up(xp_hands *hands, const xp_rundown_event *event, xp_error *err)
{
    if (event->clip_missing || failed_to_load(hands, event))
        return xp_fail(err, -ENOENT, "its clip %s is missing or will not play", event->clip);
    bool picture = xp_rundown_event_changes_picture(event);
    if (!picture && event->entrance != XP_ENTRANCE_SUPER)
        return 0;
    /* A source that stays on air, as when only the sound changes, plays on. */
    bool stays = !event->clip && event->source == xp_hands_program(hands) &&
                 xp_hands_clip_frames_left(hands) > xp_hands_transition_frames(hands, event);
    int rc = is_cued(hands, event) || stays ? 0 : cue(hands, event, err);
    if (rc == 0)
        rc = set(hands, picture ? of_me(hands, "preview") : of_keyer(hands, "fill"), event->source,
                 err);
    if (rc == 0)
        tell_source(hands, event->source, "play", NULL, NULL);
    return rc;
}

int xp_hands_take(xp_hands *hands, const xp_rundown_event *event, xp_error *err)
{
    int rc = line_up(hands, event, err);
    if (rc < 0)
        return rc;
    if (xp_rundown_event_changes_picture(event))
        xp_hands_drop_super(hands, event->entrance == XP_ENTRANCE_CUT ? 1 : 0);
    take_sound(hands, event);
    if (xp_rundown_event_changes_picture(event))
        change_picture(hands, event);
    else if (event->entrance != XP_ENTRANCE_NONE)
        turn_super(hands, event->entrance == XP_ENTRANCE_SUPER, event->rate);
    if (event->entrance == XP_ENTRANCE_SUPER_OFF)
        xp_hands_drop_super(hands, event->rate);
    xp_hands_assume(hands, event);
    hands->cued[0] = NULL;
    if (hands->cued[1] == event)
        hands->cued[1] = NULL;

    const xp_control *run = xp_registry_verb(hands->registry, "macro.run");
    xp_error why;
    if (event->macro[0] && xp_give_verb(hands->engine, run, event->macro, &why) < 0)
        xp_log("rundown line %d: %s", event->line, why.text);
    return 0;
}

void xp_hands_assume(xp_hands *hands, const xp_rundown_event *event)
{
    hands->sound_is_special |= event->sound != XP_SOUND_FOLLOW;
    if (event->entrance != XP_ENTRANCE_SUPER)
        return;
    hands->super = event->source;
    hands->super_has_sound = event->sound == XP_SOUND_OVER;
}

int xp_hands_transition_frames(const xp_hands *hands, const xp_rundown_event *event)
{
    if (event->entrance == XP_ENTRANCE_CUT || !xp_rundown_event_changes_picture(event))
        return 0;
    double own = xp_param_number(
        xp_registry_param(hands->registry, "me1.%s.rate", transition_types[event->entrance]));
    return event->rate ? event->rate
                       : (int)(own > 0 ? own : xp_param_number(of_me(hands, "transition.rate")));
}

int64_t xp_hands_clip_frames_left(const xp_hands *hands)
{
    xp_input source = xp_hands_program(hands);
    double length = xp_param_number(of_source(hands, source, "length"));
    double shown = xp_param_number(of_source(hands, source, "position"));
    return length > 0 ? (int64_t)(length - shown - 1) : -1;
}
