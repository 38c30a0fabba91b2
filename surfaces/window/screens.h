/* The full-screen windows of the `screen:` outputs, which come and go with their displays.
 * Main thread only. Closed when zeroed. */
#pragma once

#include "engine/multiview/multiview.h"
#include "surfaces/window/display.h"

typedef struct xp_screens {
    xp_glass glasses[XP_SCREENS_MAX];
    SDL_Rect bounds[XP_SCREENS_MAX]; /* of the display that each was opened on */
} xp_screens;

/* Tells each output whether its display is there, and shows its latest picture. */
void xp_screens_serve(xp_screens *screens, const xp_engine *engine);

/* Whether a window is one of these. */
bool xp_screens_own(const xp_screens *screens, Uint32 window_id);

void xp_screens_close(xp_screens *screens);

/* Tells every output that its display has gone, without touching SDL. */
void xp_screens_lose(const xp_engine *engine);
