/* Waveform monitor, R'G'B' parade and vectorscope. One thread at a time; never a real-time one. */
#pragma once

#include "engine/multiview/trace.h"
#include "engine/multiview/wall.h"

#define XP_BEAM_INK 0xb4ffd0
#define XP_VECTOR_RIM 0.64 /* the circle's radius, where Cb and Cr run to 0.5 */

/* Where things fall on a scope's screen, for both the trace and the graticule. */
typedef struct xp_scope_face {
    xp_view view;
    int width, height;
    int margin;          /* for the scale at the left of a waveform; even */
    double pixel_aspect; /* of the screen, so that a circle looks round */
} xp_scope_face;

/* Luma or a channel of the parade: 0 is black and 1 white. Rows count from the top. */
double xp_scope_row(const xp_scope_face *face, double level);

/* The columns that a channel of the parade takes, or channel 0 of the waveform. */
xp_rect xp_scope_lane(const xp_scope_face *face, int channel);

void xp_scope_vector(const xp_scope_face *face, double cb, double cr, double *x, double *y);

/* Traces up to 270 rows of the picture, which may be NULL, spread evenly over it. Returns the
 * trace's frame, or NULL when out of memory. */
const xp_frame *xp_scope_trace(xp_trace *trace, const xp_scope_face *face, const xp_frame *picture,
                               const xp_studio *studio);
