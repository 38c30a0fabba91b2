#include "effects/line.h"

#include <string.h>

xp_line xp_line_of_frame(const xp_frame *frame, int row)
{
    return (xp_line){xp_frame_row(frame, XP_PLANE_Y, row), xp_frame_row(frame, XP_PLANE_CB, row),
                     xp_frame_row(frame, XP_PLANE_CR, row)};
}

void xp_line_copy(xp_line to, xp_line from, int pixels)
{
    size_t bytes = (size_t)pixels * sizeof(int16_t);
    memcpy(to.y, from.y, bytes);
    memcpy(to.cb, from.cb, bytes / 2);
    memcpy(to.cr, from.cr, bytes / 2);
}
