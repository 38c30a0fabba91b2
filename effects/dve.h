/* Digital video effects: a picture or key resized and moved, to any part of a pixel. Adds nodes to
 * a plan that is being built, and cannot fail. */
#pragma once

#include "effects/key.h"

/* All in parts of the picture's width and height, from its top left. */
typedef struct xp_dve {
    xp_area place; /* where the whole input goes; may lie outside the picture */
    xp_area crop;  /* the part of the input that is kept */
    double border; /* width, outside the crop, in picture heights */
    xp_colour border_colour;
} xp_dve;

/* A key. In an interlaced raster each field is resized from itself alone. */
xp_node *xp_dve_place(xp_plan *plan, xp_node *input, const xp_dve *dve);
