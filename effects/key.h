/* Keys: pictures with alpha, how they are cut and masked, and how they are laid over others.
 * These add nodes to a plan that is being built, and cannot fail. An opaque picture serves
 * wherever a key is asked for. */
#pragma once

#include "effects/area.h"
#include "effects/plan.h"

xp_node *xp_key_over(xp_plan *plan, xp_node *under, xp_node *key);

/* The fill, where the luma of `cutter` is up the ramp. A `shaped` fill has been multiplied by that
 * matte already. */
xp_node *xp_key_cut(xp_plan *plan, xp_node *fill, xp_node *cutter, xp_ramp ramp, bool shaped);

/* Keeps what is inside the box, or with `invert` what is outside. */
xp_node *xp_key_box(xp_plan *plan, xp_node *key, xp_area box, bool invert);

/* The same alpha, filled with one colour. */
xp_node *xp_key_paint(xp_plan *plan, xp_node *key, xp_colour colour);

/* Its alpha as a picture, from black to white. */
xp_node *xp_key_matte(xp_plan *plan, xp_node *key);
