#include "effects/thumbnail/canvas.h"

#include <math.h>
#include <string.h>

static void fill_plane(const xp_frame *frame, int plane, xp_rect where, int level)
{
    int shift = plane != XP_PLANE_Y, code = xp_level_to_code(level);
    for (int y = where.y; y < where.y + where.height; y++)
        memset((uint8_t *)xp_frame_row(frame, plane, y) + (where.x >> shift), code,
               (size_t)(where.width >> shift));
}

void xp_canvas_fill(xp_canvas *canvas, xp_rect where, uint32_t colour)
{
    if (where.width <= 0)
        return;
    if (canvas->frame) {
        xp_colour levels = xp_colour_from_rgb(xp_rgb_from_hex(colour), canvas->matrix);
        fill_plane(canvas->frame, XP_PLANE_Y, where, levels.y + XP_LEVEL_LUMA_ZERO);
        fill_plane(canvas->frame, XP_PLANE_CB, where, levels.cb + XP_LEVEL_CHROMA_ZERO);
        fill_plane(canvas->frame, XP_PLANE_CR, where, levels.cr + XP_LEVEL_CHROMA_ZERO);
        return;
    }
    for (int y = where.y; y < where.y + where.height; y++)
        for (int x = where.x; x < where.x + where.width; x++)
            canvas->rgb[y * canvas->width + x] = 0xff000000 | colour;
}

xp_rect xp_canvas_fit(xp_rect room, double shape)
{
    if (room.width < 2 || room.height < 1)
        return (xp_rect){room.x, room.y, 0, 0};
    int width = (int)fmin(room.width, 2 * round(room.height * shape / 2));
    int height = (int)fmin(room.height, round(width / shape));
    /* A sliver left over by rounding would show as a stray line. */
    if (room.height - height < 2)
        height = room.height;
    return (xp_rect){room.x + (room.width - width) / 4 * 2, room.y + (room.height - height) / 2,
                     width, height};
}
