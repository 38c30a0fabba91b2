/* What a block of a picture must reach for the chroma keyer to clear all of it. These err on the
 * safe side, so that skipping such a block never changes the result. For the thread that builds the
 * plan; nothing can fail. */
#pragma once

#include "effects/plan.h"

xp_wedge xp_wedge_of(const xp_chroma_recipe *recipe);

/* One for each square of XP_BLOCK pixels, row by row. The plan owns them. */
const xp_clearance *xp_clearances_find(xp_plan *plan, const xp_chroma_recipe *recipe,
                                       const double light[XP_LIGHT_TERMS]);
