/* Rectangles of whole pixels. One with no width or no height is empty. Pure; any thread. */
#pragma once

typedef struct xp_rect {
    int x, y, width, height;
} xp_rect;

/* What lies in both; all zero if nothing does. */
xp_rect xp_rect_intersect(xp_rect a, xp_rect b);

/* The smallest that holds both; an empty one counts for nothing. */
xp_rect xp_rect_enclose(xp_rect a, xp_rect b);
