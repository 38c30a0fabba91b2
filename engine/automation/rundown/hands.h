/* The rundown's hands: it works M/E 1, one downstream keyer, the clips and the sound as an operator
 * would. Embedded in the rundown. Frame thread, but for xp_hands_init; real-time safe. */
#pragma once

#include "engine/automation/rundown/events.h"

#define XP_HANDS_LOANS_MAX 12

/* A setting changed for one transition, and put back after it. */
typedef struct xp_loan {
    const xp_control *param;
    double before, during;
} xp_loan;

typedef struct xp_hands {
    xp_engine *engine;
    const xp_registry *registry;
    int super_keyer;
    const xp_control *program, *running;

    xp_loan loans[XP_HANDS_LOANS_MAX];
    int loan_count;
    int64_t moved_frame; /* when it last began or hurried a transition */
    xp_input super;      /* the source that it has supered, or XP_INPUT_NONE */
    bool super_has_sound;
    bool sound_is_special; /* it has set a breakaway or a sound over */
    const xp_rundown_event
        *cued[2]; /* whose clips stand ready; only compared, and cleared by xp_hands_forget */
    int64_t cued_frame;
} xp_hands;

/* Main thread, once the registry is complete. */
void xp_hands_init(xp_hands *hands, xp_engine *engine, int super_keyer);

xp_input xp_hands_program(const xp_hands *hands);

/* Whether M/E 1 is in a transition, so that preview is on air too. */
bool xp_hands_is_busy(const xp_hands *hands);

/* Runs a transition that the operator has left half way to its end. */
void xp_hands_hurry(xp_hands *hands);

/* Each frame. Puts the operator's transition settings back once the rundown's own has ended. */
void xp_hands_tidy(xp_hands *hands);

/* Puts `next` on preview, and cues the clips of it and of `timed`, a later event that may come
 * first, or NULL. Nothing that is on air is disturbed. */
void xp_hands_prepare(xp_hands *hands, const xp_rundown_event *next, const xp_rundown_event *timed);

/* The events that were prepared are gone, or must be prepared again. */
void xp_hands_forget(xp_hands *hands);

/* Whether an event's source has no signal. */
bool xp_hands_is_lost(const xp_hands *hands, const xp_rundown_event *event);

/* Puts an event on air. On failure programme is as it was. */
int xp_hands_take(xp_hands *hands, const xp_rundown_event *event, xp_error *err);

/* Takes an event for being on air already, as after a restart. */
void xp_hands_assume(xp_hands *hands, const xp_rundown_event *event);

/* Takes its super off, if it has one on; at once if `rate` is 1, and at the keyer's own if 0. */
void xp_hands_drop_super(xp_hands *hands, int rate);

/* Frames that M/E 1 would take over an event's transition; 0 for a cut. */
int xp_hands_transition_frames(const xp_hands *hands, const xp_rundown_event *event);

/* Frames that the clip on programme has still to show; -1 if there is no clip, or not yet known. */
int64_t xp_hands_clip_frames_left(const xp_hands *hands);
