/* The screen of a scope: it counts how often the beam falls on each pixel, and glows accordingly.
 * One thread at a time. */
#pragma once

#include "matrix/signal/colour.h"
#include "matrix/signal/pool.h"

#define XP_TRACE_SHADES 256

/* Empty when zeroed. */
typedef struct xp_trace {
    int width, height;
    uint16_t *hits;
    xp_pool *pool;
    xp_frame *frame; /* XP_LAYOUT_422P8: what it shows */
} xp_trace;

/* Blanks it, at this size. `width` is even. -ENOMEM leaves it empty. */
int xp_trace_begin(xp_trace *trace, int width, int height);

/* The point is on the screen. */
static inline void xp_trace_hit(xp_trace *trace, int x, int y)
{
    uint16_t *hits = &trace->hits[y * trace->width + x];
    *hits = (uint16_t)(*hits + (*hits < UINT16_MAX));
}

/* Every pixel after one point, up to another. */
void xp_trace_sweep(xp_trace *trace, int from_x, int from_y, int to_x, int to_y);

/* Makes the frame's columns from `left` to `right`, both even. `full` hits glow fully in `colour`,
 * which is 0xRRGGBB, and a single hit can still be seen. */
void xp_trace_glow(xp_trace *trace, int left, int right, double full, uint32_t colour,
                   xp_colour_matrix matrix);

void xp_trace_clear(xp_trace *trace);
