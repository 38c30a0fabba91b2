/* Pictures of the wipe patterns, drawn by the pattern generator itself. One thread at a time; out
 * of memory, nothing is drawn. */
#pragma once

#include "engine/multiview/pen.h"

/* The pattern part of the way through, as large as fits in `room`. */
void xp_icon_draw(const xp_pen *pen, xp_rect room, int pattern, uint32_t ink);
