/* The rundown's hands: it works M/E 1, one downstream keyer, the clips and the sound as an operator
 * would. Embedded in the rundown. Frame thread, but for xp_desk_init; real-time safe. */
#pragma once

#include "engine/automation/rundown/events.h"

#define XP_DESK_LOANS_MAX 12

/* A setting changed for one transition, and put back after it. */
typedef struct xp_loan {
    const xp_control *param;
    double before, during;
} xp_loan;

typedef struct xp_rundown_desk {
    xp_engine *engine;
    const xp_registry *registry;
    int super_keyer;
    const xp_control *program, *running;

    xp_loan loans[XP_DESK_LOANS_MAX];
    int loan_count;
    int64_t moved_frame; /* when it last began or hurried a transition */
    xp_input super;      /* the source that it has supered, or XP_INPUT_NONE */
    bool super_has_sound;
    bool sound_is_special; /* it has set a breakaway or a sound over */
    const xp_rundown_event
        *cued[2]; /* whose clips stand ready; only compared, and cleared by xp_desk_forget */
    int64_t cued_frame;
} xp_rundown_desk;

/* Main thread, once the registry is complete. */
void xp_desk_init(xp_rundown_desk *desk, xp_engine *engine, int super_keyer);

xp_input xp_desk_program(const xp_rundown_desk *desk);

/* Whether M/E 1 is in a transition, so that preview is on air too. */
bool xp_desk_is_busy(const xp_rundown_desk *desk);

/* Runs a transition that the operator has left half way to its end. */
void xp_desk_hurry(xp_rundown_desk *desk);

/* Each frame. Puts the operator's transition settings back once the desk's own has ended. */
void xp_desk_tidy(xp_rundown_desk *desk);

/* Puts `next` on preview, and cues the clips of it and of `timed`, a later event that may come
 * first, or NULL. Nothing that is on air is disturbed. */
void xp_desk_prepare(xp_rundown_desk *desk, const xp_rundown_event *next,
                     const xp_rundown_event *timed);

/* The events that were prepared are gone, or must be prepared again. */
void xp_desk_forget(xp_rundown_desk *desk);

/* Whether an event's source has no signal. */
bool xp_desk_is_lost(const xp_rundown_desk *desk, const xp_rundown_event *event);

/* Puts an event on air. On failure programme is as it was. */
int xp_desk_take(xp_rundown_desk *desk, const xp_rundown_event *event, xp_error *err);

/* Takes an event for being on air already, as after a restart. */
void xp_desk_assume(xp_rundown_desk *desk, const xp_rundown_event *event);

/* Takes its super off, if it has one on; at once if `rate` is 1, and at the keyer's own if 0. */
void xp_desk_drop_super(xp_rundown_desk *desk, int rate);

/* Frames that M/E 1 would take over an event's transition; 0 for a cut. */
int xp_desk_transition_frames(const xp_rundown_desk *desk, const xp_rundown_event *event);

/* Frames that the clip on programme has still to show; -1 if there is no clip, or not yet known. */
int64_t xp_desk_clip_frames_left(const xp_rundown_desk *desk);
