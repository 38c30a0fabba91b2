/* The one model of a physical lever, between its readings and the parameter that it moves. It has
 * end zones, ignores jitter, glides between coarse or slow readings, and does nothing while it
 * disagrees with the mixer. A T-bar runs each transition from whichever end it rests at.
 *
 * Embedded in its owner, with nothing to release; one thread at a time. It reads no clock and
 * cannot fail. Positions and values are shares from 0 to 1. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Frames within which the mixer shows a value that it was sent. */
#define XP_LEVER_ECHO_FRAMES 16

typedef enum xp_lever_kind {
    XP_LEVER_TBAR,   /* the value is how far it has come from the end that it last rested at */
    XP_LEVER_SPRUNG, /* a T-bar that returns by itself, so that only its way up counts */
    XP_LEVER_FADER,  /* the value is where it stands */
} xp_lever_kind;

typedef struct xp_lever {
    xp_lever_kind kind;
    double resolution; /* one step of its readings */

    bool heard;     /* it has given a reading */
    double reading; /* the last that was not jitter */
    int heading;    /* the sign of the move to it */
    int64_t moved_ns;
    double position; /* the reading with the end zones taken out */

    double glide, speed; /* what follows `position`, and its shares a nanosecond */
    int64_t glided_ns;

    bool oriented, from_top;   /* which end a T-bar's transition starts at, once that is known */
    bool engaged;              /* it has the parameter */
    bool arrived;              /* it has touched the far end since the last step */
    bool touched, touched_top; /* likewise either end, and which */
    double stepped;            /* `position` at the last step */
    /* What the mixer may show if nobody else has touched it, oldest first: one entry a step. */
    double echoes[XP_LEVER_ECHO_FRAMES];
    int echo_count;
} xp_lever;

/* `resolution` is 1.0 / 127 for a 7-bit lever. */
void xp_lever_init(xp_lever *lever, xp_lever_kind kind, double resolution);

/* A reading. The first only tells where the lever stands. */
void xp_lever_move(xp_lever *lever, double reading, int64_t now_ns);

/* Turns it to another parameter, which it has yet to pick up. */
void xp_lever_reassign(xp_lever *lever, xp_lever_kind kind);

/* Once for each new state, with the parameter as that shows it. True if *value is to be sent.
 * `grain` is the parameter's own smallest step, or 0 if it has none. */
bool xp_lever_step(xp_lever *lever, double mixer, double grain, int64_t now_ns, double *value);
