/* A shaped edge, tabulated for each place between two samples where its middle may fall. The caller
 * owns it; any thread once planned; nothing can fail. */
#pragma once

#include <stdint.h>

#define XP_EDGE_SAMPLES 16 /* no edge is longer */
#define XP_EDGE_PHASES 256

typedef struct xp_edge {
    double reach;                                     /* in samples, either side of its middle */
    int16_t cuts[XP_EDGE_PHASES][2][XP_EDGE_SAMPLES]; /* 32768ths taken off, rising and falling */
} xp_edge;

/* `length` is from 10% to 90%, in samples. */
void xp_edge_plan(xp_edge *edge, double length);

/* Shapes the two ends of a run of samples, which are at half height at `from` and `to`. It touches
 * only those from ceil(from - reach) to just before ceil(to + reach), of which there must be at
 * least XP_EDGE_SAMPLES. */
void xp_edge_gate(const xp_edge *edge, int16_t *samples, double from, double to);
