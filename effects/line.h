/* One row of a picture in working levels, and stretches of it. Views only: they own nothing, any
 * thread may use them, and nothing here can fail. */
#pragma once

#include "matrix/signal/colour.h"
#include "matrix/signal/format.h"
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

/* How a block of pixels stands to a shape or key. Under two of them it has the lesser cover. */
typedef enum xp_cover {
    XP_COVER_OUTSIDE,
    XP_COVER_EDGE, /* partly covered, or not known to be either of the others */
    XP_COVER_INSIDE,
} xp_cover;

typedef struct xp_run {
    xp_span span;
    xp_cover cover;
} xp_run;

#define XP_RUNS_MAX (XP_WIDTH_MAX / XP_BLOCK)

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

static inline int xp_span_blocks(xp_span span)
{
    return xp_span_length(span) / XP_BLOCK;
}

static inline int xp_span_limit(xp_span span, int x)
{
    return x < span.start ? span.start : x > span.end ? span.end : x;
}

/* The whole blocks that hold pixels `start` up to `end`, as far as they lie within `limit`. */
static inline xp_span xp_span_covering(int start, int end, xp_span limit)
{
    start = xp_span_limit(limit, start);
    end = xp_span_limit(limit, end);
    int first = start & -XP_BLOCK;
    return (xp_span){first, end > start ? (end + XP_BLOCK - 1) & -XP_BLOCK : first};
}

/* Joins a span's blocks into runs of the same cover, and returns how many. A lone block is not
 * worth a run of its own, if it lies between two edges. */
int xp_runs_join(xp_run runs[XP_RUNS_MAX], const xp_cover *covers, xp_span span);

/* A row of an XP_LAYOUT_WORKING or XP_LAYOUT_KEYED frame. */
xp_line xp_line_of_frame(const xp_frame *frame, int row);

/* Alpha too, if both have it. */
void xp_line_copy(xp_line to, xp_line from, int pixels);

/* To transparent black. */
void xp_line_clear(xp_line line, int pixels);
