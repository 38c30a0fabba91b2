/* An opaque picture that the window draws for itself and puts on its glass. Main thread only.
 * Empty when zeroed. */
#pragma once

#include "engine/multiview/pen.h"
#include "surfaces/window/display.h"

typedef struct xp_plate {
    xp_rect where; /* in the window, whose coordinates the pen uses too */
    xp_pen pen;
} xp_plate;

/* Starts it again, plain. Out of memory, what is drawn on it is lost. */
void xp_plate_reset(xp_plate *plate, xp_rect where, xp_lettering *lettering, double unit,
                    uint32_t ground);

/* An empty plate empties the layer. */
void xp_plate_show(const xp_plate *plate, xp_glass *glass, int layer);

void xp_plate_clear(xp_plate *plate);
