#include "effects/line.h"

#include <string.h>

static int limit_to(int x, xp_span limit)
{
    return x < limit.start ? limit.start : x > limit.end ? limit.end : x;
}

xp_span xp_span_covering(int start, int end, xp_span limit)
{
    start = limit_to(start, limit);
    end = limit_to(end, limit);
    int first = start / XP_BLOCK * XP_BLOCK;
    return (xp_span){first, end > start ? xp_round_to_blocks(end) : first};
}

xp_line xp_line_of_frame(const xp_frame *frame, int row)
{
    return (xp_line){xp_frame_row(frame, XP_PLANE_Y, row), xp_frame_row(frame, XP_PLANE_CB, row),
                     xp_frame_row(frame, XP_PLANE_CR, row),
                     frame->layout == XP_LAYOUT_KEYED ? xp_frame_row(frame, XP_PLANE_ALPHA, row)
                                                      : NULL};
}

void xp_line_copy(xp_line to, xp_line from, int pixels)
{
    size_t bytes = (size_t)pixels * sizeof(int16_t);
    memcpy(to.y, from.y, bytes);
    memcpy(to.cb, from.cb, bytes / 2);
    memcpy(to.cr, from.cr, bytes / 2);
    if (to.alpha && from.alpha)
        memcpy(to.alpha, from.alpha, bytes);
}

void xp_line_clear(xp_line line, int pixels)
{
    size_t bytes = (size_t)pixels * sizeof(int16_t);
    memset(line.y, 0, bytes);
    memset(line.cb, 0, bytes / 2);
    memset(line.cr, 0, bytes / 2);
    if (line.alpha)
        memset(line.alpha, 0, bytes);
}
