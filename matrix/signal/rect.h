/* Rectangles of whole pixels. One with no width or no height is empty. Pure; any thread. */
#pragma once

typedef struct xp_rect {
    int x, y, width, height;
} xp_rect;

/* What lies in both; all zero if nothing does. */
xp_rect xp_rect_intersect(xp_rect a, xp_rect b);

/* The smallest that holds both; an empty one counts for nothing. */
xp_rect xp_rect_enclose(xp_rect a, xp_rect b);

static inline xp_rect xp_rect_inset(xp_rect rect, int across, int down)
{
    return (xp_rect){rect.x + across, rect.y + down, rect.width - 2 * across,
                     rect.height - 2 * down};
}

/* Each takes a slice off one side of *rect, no more than there is, and returns it. */
xp_rect xp_rect_cut_left(xp_rect *rect, int width);
xp_rect xp_rect_cut_right(xp_rect *rect, int width);
xp_rect xp_rect_cut_top(xp_rect *rect, int height);
xp_rect xp_rect_cut_bottom(xp_rect *rect, int height);
