/* One row of a picture in working levels, and stretches of it. Views only: they own nothing, any
 * thread may use them, and nothing here can fail. */
#pragma once

#include "matrix/signal/colour.h"
#include "matrix/signal/frame.h"

/* Each plane from the same even pixel on. Chroma is half as long. */
typedef struct xp_line {
    int16_t *y, *cb, *cr;
    int16_t *alpha; /* already multiplied into the others; NULL where it is not wanted */
} xp_line;

/* Pixels from `start` up to `end`, both multiples of XP_BLOCK. */
typedef struct xp_span {
    int start, end;
} xp_span;

static inline xp_line xp_line_from(xp_line line, int x)
{
    return (xp_line){line.y + x, line.cb + x / 2, line.cr + x / 2,
                     line.alpha ? line.alpha + x : NULL};
}

static inline xp_line xp_line_without_alpha(xp_line line)
{
    line.alpha = NULL;
    return line;
}

static inline int xp_span_length(xp_span span)
{
    return span.end - span.start;
}

/* The whole blocks that hold pixels `start` up to `end`, as far as they lie within `limit`. */
xp_span xp_span_covering(int start, int end, xp_span limit);

/* A row of an XP_LAYOUT_WORKING or XP_LAYOUT_KEYED frame. */
xp_line xp_line_of_frame(const xp_frame *frame, int row);

/* Alpha too, if both have it. */
void xp_line_copy(xp_line to, xp_line from, int pixels);

/* To transparent black. */
void xp_line_clear(xp_line line, int pixels);
