/* to = screen:N. The output's own thread scales each picture to the display's size, and whoever
 * owns the displays shows it; this is all that the two share. */
#pragma once

#include "engine/multiview/easel.h"
#include "engine/outputs/sink.h"

#define XP_SCREENS_MAX 16

typedef struct xp_screen {
    int number; /* of the display, from 1 */
    bool vsync;
    atomic_bool present; /* set by the display's side */
    atomic_bool on;      /* set by the output */
    xp_easel easel;
} xp_screen;

extern const xp_sink_kind xp_screen_sink;
