/* The window as one more panel: its desk, the state that it shows, and its line to the engine.
 * Main thread only. Embedded in its owner. */
#pragma once

#include "engine/engine.h"
#include "surfaces/panel/binding.h"

typedef struct xp_seat {
    const xp_studio *studio;
    xp_port *port;
    const xp_state *state; /* NULL until the first frame */
    xp_desk desk;
    int unanswered;
    xp_error refusal; /* why the last command to be refused was; whoever shows it empties it */
} xp_seat;

/* True if there is a new state. */
bool xp_seat_listen(xp_seat *seat);

void xp_seat_press(xp_seat *seat, const xp_binding *binding);

/* Limits `number` to the parameter's range. `param` may be NULL. */
void xp_seat_set(xp_seat *seat, const xp_control *param, double number);

/* A command line, as by printf. */
void xp_seat_say(xp_seat *seat, const char *format, ...) XP_PRINTF(2, 3);

void xp_seat_leave(xp_seat *seat);
