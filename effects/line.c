#include "effects/line.h"

#include <string.h>

int xp_runs_join(xp_run runs[XP_RUNS_MAX], const xp_cover *covers, xp_span span)
{
    int count = 0, blocks = xp_span_blocks(span);
    for (int first = 0, end = 0; first < blocks; first = end) {
        xp_cover cover = covers[first];
        while (end < blocks &&
               (covers[end] == cover ||
                (cover == XP_COVER_EDGE && end + 1 < blocks && covers[end + 1] == cover)))
            end++;
        runs[count++] =
            (xp_run){{span.start + first * XP_BLOCK, span.start + end * XP_BLOCK}, cover};
    }
    return count;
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
