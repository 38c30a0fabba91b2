/* Inside the pattern generator: from a pattern and its modifiers to what the kernel needs.
 * Pure functions; any thread. */
#pragma once

#include "effects/pattern.h"

typedef struct xp_pattern_traits {
    bool stepped;          /* its levels jump, or change ever faster towards a point */
    double least_softness; /* that hides the steps between its tiles */
    double steepness;      /* most that the level changes over one pixel, across the edge */
    double row_steepness;  /* and along a row */
} xp_pattern_traits;

xp_pattern_traits xp_pattern_prepare(xp_pattern_recipe *recipe, const xp_pattern_settings *settings,
                                     const xp_format *format);
