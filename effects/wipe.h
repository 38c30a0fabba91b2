/* What is done with a shape. These add nodes to a plan that is being built, and cannot fail. */
#pragma once

#include "effects/pattern.h"

/* `border` fills the shape's border, and is NULL if it has none. */
xp_node *xp_wipe(xp_plan *plan, xp_node *outside, xp_node *inside, xp_node *border,
                 const xp_shape *shape);

/* Keeps the part of a picture or key that is inside the shape. */
xp_node *xp_wipe_mask(xp_plan *plan, xp_node *key, const xp_shape *shape);
