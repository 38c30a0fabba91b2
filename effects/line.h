/* One row of a picture in working levels, and stretches of it. Views only: they own nothing. */
#pragma once

#include "matrix/signal/colour.h"
#include "matrix/signal/frame.h"

/* Each plane from the same even pixel on. Chroma is half as long. */
typedef struct xp_line {
    int16_t *y, *cb, *cr;
} xp_line;

/* Pixels from `start` up to `end`, both multiples of XP_BLOCK. */
typedef struct xp_span {
    int start, end;
} xp_span;

static inline xp_line xp_line_from(xp_line line, int x)
{
    return (xp_line){line.y + x, line.cb + x / 2, line.cr + x / 2};
}

static inline int xp_span_length(xp_span span)
{
    return span.end - span.start;
}

/* A row of an XP_LAYOUT_WORKING or XP_LAYOUT_KEYED frame. */
xp_line xp_line_of_frame(const xp_frame *frame, int row);

void xp_line_copy(xp_line to, xp_line from, int pixels);
