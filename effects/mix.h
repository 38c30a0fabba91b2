/* Mixes and fades. Like every effect, these add nodes to a plan that is being built, or return one
 * of their inputs when that is all they would show; they cannot fail. Shares run from 0 to 1. */
#pragma once

#include "effects/plan.h"

/* a(1 - share) + b(share). */
xp_node *xp_mix(xp_plan *plan, xp_node *a, xp_node *b, double share_of_b);

/* Each is scaled; then they are added and limited at white. */
xp_node *xp_mix_additive(xp_plan *plan, xp_node *a, xp_node *b, double share_of_a,
                         double share_of_b);

/* Each is scaled; then whichever is brighter at each point passes, with its own chroma. */
xp_node *xp_mix_non_additive(xp_plan *plan, xp_node *a, xp_node *b, double share_of_a,
                             double share_of_b);

/* A picture towards black. */
xp_node *xp_fade(xp_plan *plan, xp_node *picture, double share);

/* A key towards transparent. */
xp_node *xp_fade_key(xp_plan *plan, xp_node *key, double share);

/* A key as a picture: over black. */
xp_node *xp_flatten(xp_plan *plan, xp_node *key);
