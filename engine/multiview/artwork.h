/* Drawing that seldom changes, kept ready for a canvas so that most frames need no Cairo at all:
 * a backdrop under the pictures, and overlays on them. One thread at a time; these allocate. */
#pragma once

#include "effects/thumbnail/canvas.h"
#include "engine/multiview/pen.h"

typedef struct xp_backdrop xp_backdrop;

/* For canvases of the size and kind of `like`. Its editions start after `edition`. NULL when out of
 * memory. */
xp_backdrop *xp_backdrop_create(const xp_canvas *like, uint64_t edition);

/* Clears *backdrop, and returns its last edition, or 0 if there was none. */
uint64_t xp_backdrop_destroy(xp_backdrop **backdrop);

/* Between these, `pen` draws on one part of it, which starts as plain `ground`. */
void xp_backdrop_begin(xp_backdrop *backdrop, xp_pen *pen, xp_rect part, uint32_t ground);
void xp_backdrop_end(xp_backdrop *backdrop, xp_pen *pen);

/* Copies the rows that have changed since this canvas last had it. */
void xp_backdrop_lay(const xp_backdrop *backdrop, xp_canvas *canvas);

/* Empty when zeroed. */
typedef struct xp_overlay {
    xp_rect where;
    struct xp_inked_pair *pairs;
    size_t count;
} xp_overlay;

/* Between these, `pen` draws it afresh, in the canvas's coordinates. Out of memory, it is empty. */
void xp_overlay_begin(xp_overlay *overlay, xp_pen *pen, xp_rect where);
void xp_overlay_end(xp_overlay *overlay, xp_pen *pen, xp_colour_matrix matrix);

void xp_overlay_lay(const xp_overlay *overlay, xp_canvas *canvas);

void xp_overlay_clear(xp_overlay *overlay);
