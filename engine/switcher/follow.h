/* What the pictures say of the sound. Frame thread, from XP_STAGE_FETCH on; cannot fail. */
#pragma once

#include "engine/engine.h"

/* How far each source is on `input` at the end of this frame, from 0 to 1, by source number: the
 * lever's position in a transition, through re-entry and auxes, less any fade to black. A source
 * seen only through a key counts if that keyer's `sound` is on. */
void xp_follow_levels(const xp_engine *engine, xp_input input, float levels[XP_SOURCES_MAX + 1]);

/* What fade to black leaves of `input`, from 1 down to 0. */
float xp_follow_fade(const xp_engine *engine, xp_input input);
