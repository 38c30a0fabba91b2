/* A picture being put together for people to look at: R'G'B' for a display, or Y'CbCr to travel
 * through the mixer. A view of memory that its maker owns; one thread at a time; cannot fail. */
#pragma once

#include "matrix/signal/colour.h"
#include "matrix/signal/frame.h"

/* Rectangles on a canvas lie inside it, and have an even x and width. */
typedef struct xp_canvas {
    int width, height;
    uint32_t *rgb;           /* 0xffRRGGBB, `width` to a row; or else */
    xp_frame *frame;         /* XP_LAYOUT_422P8 */
    xp_colour_matrix matrix; /* of `frame` */
    uint64_t edition;        /* of the artwork that it last carried; 0 when new */
} xp_canvas;

/* `colour` is 0xRRGGBB. */
void xp_canvas_fill(xp_canvas *canvas, xp_rect where, uint32_t colour);

/* The largest rectangle of this width over height, centred in `room`. */
xp_rect xp_canvas_fit(xp_rect room, double shape);

/* From a working level with its zero added back, to 8 bits. */
static inline uint8_t xp_level_to_code(int level)
{
    int code = (level + 32) >> (XP_LEVEL_SHIFT + 2);
    return (uint8_t)(code < 0 ? 0 : code > 255 ? 255 : code);
}

static inline bool xp_rect_holds(xp_rect rect, int x, int y)
{
    return x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
}
