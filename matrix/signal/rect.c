#include "matrix/signal/rect.h"

#include <stdbool.h>
#include <sys/param.h>

static bool is_empty(xp_rect rect)
{
    return rect.width <= 0 || rect.height <= 0;
}

xp_rect xp_rect_intersect(xp_rect a, xp_rect b)
{
    int x = MAX(a.x, b.x), y = MAX(a.y, b.y);
    xp_rect both = {x, y, MIN(a.x + a.width, b.x + b.width) - x,
                    MIN(a.y + a.height, b.y + b.height) - y};
    return is_empty(both) ? (xp_rect){0} : both;
}

xp_rect xp_rect_enclose(xp_rect a, xp_rect b)
{
    if (is_empty(a) || is_empty(b))
        return is_empty(b) ? a : b;
    int x = MIN(a.x, b.x), y = MIN(a.y, b.y);
    return (xp_rect){x, y, MAX(a.x + a.width, b.x + b.width) - x,
                     MAX(a.y + a.height, b.y + b.height) - y};
}

static int at_most(int wanted, int there)
{
    return MAX(MIN(wanted, there), 0);
}

xp_rect xp_rect_cut_left(xp_rect *rect, int width)
{
    xp_rect slice = {rect->x, rect->y, at_most(width, rect->width), rect->height};
    rect->x += slice.width;
    rect->width -= slice.width;
    return slice;
}

xp_rect xp_rect_cut_right(xp_rect *rect, int width)
{
    width = at_most(width, rect->width);
    rect->width -= width;
    return (xp_rect){rect->x + rect->width, rect->y, width, rect->height};
}

xp_rect xp_rect_cut_top(xp_rect *rect, int height)
{
    xp_rect slice = {rect->x, rect->y, rect->width, at_most(height, rect->height)};
    rect->y += slice.height;
    rect->height -= slice.height;
    return slice;
}

xp_rect xp_rect_cut_bottom(xp_rect *rect, int height)
{
    height = at_most(height, rect->height);
    rect->height -= height;
    return (xp_rect){rect->x, rect->y + rect->height, rect->width, height};
}
