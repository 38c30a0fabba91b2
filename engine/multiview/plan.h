/* Where a wall's panes fall on a canvas of some size. A pure function; any thread; cannot fail. */
#pragma once

#include "engine/multiview/wall.h"

#define XP_METER_STEPS 7 /* across: two for each bar, and one on each side of them */

/* Rectangles that there is no room for are empty. */
typedef struct xp_pane_place {
    xp_rect card; /* the whole pane; its rim shows tally */
    xp_rect picture, meter, strip;
} xp_pane_place;

typedef struct xp_wall_plan {
    double unit;              /* as in xp_pen */
    xp_rect notices, figures; /* the two lines of the status bar */
    xp_pane_place places[XP_PANES_MAX];
} xp_wall_plan;

/* `shape` is a picture's width over its height, in the canvas's pixels. */
void xp_wall_plan_make(xp_wall_plan *plan, const xp_wall *wall, bool meters, int width, int height,
                       double shape);
