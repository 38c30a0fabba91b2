/* The weights that take one axis of a plane to another length. The filter is a trapezium: each
 * result's own stretch of the source, with sloping sides, so that fine detail greys out and does
 * not crawl. The caller owns a filter, which is empty when zeroed; one thread at a time. */
#pragma once

#include <stdbool.h>

#include "effects/thumbnail/passes.h"

/* Result i is centred on source sample first + i * step. */
typedef struct xp_axis {
    int from, to; /* lengths */
    double first, step;
    double least_width; /* in source samples: 1, or 2 to blend the fields of an interlaced frame */
    bool vertical;
} xp_axis;

typedef struct xp_row_taps {
    int first, count;
    const uint32_t *weights;
} xp_row_taps;

typedef struct xp_filter {
    xp_axis axis;
    /* Vertical. */
    xp_row_taps *rows;
    uint32_t *row_weights;
    /* Horizontal: the row is halved this many times, which leaves four taps enough. */
    int halvings;
    xp_columns columns;
} xp_filter;

/* Replaces what the filter held. -ENOMEM leaves it empty. */
int xp_filter_design(xp_filter *filter, xp_axis axis);

bool xp_filter_serves(const xp_filter *filter, xp_axis axis);

void xp_filter_clear(xp_filter *filter);
