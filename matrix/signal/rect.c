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
