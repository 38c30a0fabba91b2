/* The scales and targets over a scope's trace. One thread at a time; cannot fail. */
#pragma once

#include "engine/multiview/pen.h"
#include "engine/multiview/probe.h"

/* The pen's origin is the top left corner of the scope's screen. */
void xp_graticule_draw(const xp_pen *pen, const xp_scope_face *face, xp_colour_matrix matrix);

/* Likewise for a composite line: in millivolts, or IRE units for 525 lines. */
void xp_graticule_draw_line(const xp_pen *pen, const xp_scope_face *face,
                            const xp_line_standard *standard);
