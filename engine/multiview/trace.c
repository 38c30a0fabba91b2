#include "engine/multiview/trace.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "effects/thumbnail/canvas.h"

#define FAINTEST 0.2

int xp_trace_begin(xp_trace *trace, int width, int height)
{
    size_t size = (size_t)width * (size_t)height * sizeof *trace->hits;
    if (trace->width != width || trace->height != height) {
        xp_trace_clear(trace);
        *trace = (xp_trace){width, height, malloc(size),
                            xp_pool_create(XP_LAYOUT_422P8, width, height, 1)};
        trace->frame = trace->pool ? xp_pool_take(trace->pool) : NULL;
    }
    if (!trace->hits || !trace->frame) {
        xp_trace_clear(trace);
        return -ENOMEM;
    }
    memset(trace->hits, 0, size);
    return 0;
}

void xp_trace_sweep(xp_trace *trace, int from_x, int from_y, int to_x, int to_y)
{
    int across = to_x - from_x, down = to_y - from_y;
    int steps = abs(across) > abs(down) ? abs(across) : abs(down);
    for (int i = 1; i <= steps; i++)
        xp_trace_hit(trace, from_x + across * i / steps, from_y + down * i / steps);
}

void xp_trace_glow(xp_trace *trace, int left, int right, double full, uint32_t colour,
                   xp_colour_matrix matrix)
{
    xp_colour ink = xp_colour_from_rgb(xp_rgb_from_hex(colour), matrix);
    uint8_t shades[3][XP_TRACE_SHADES];
    for (int i = 0; i < XP_TRACE_SHADES; i++) {
        double glow = i ? FAINTEST + (1 - FAINTEST) * sqrt((double)i / (XP_TRACE_SHADES - 1)) : 0;
        shades[0][i] = xp_level_to_code(XP_LEVEL_LUMA_ZERO + (int)(ink.y * glow));
        shades[1][i] = xp_level_to_code(XP_LEVEL_CHROMA_ZERO + (int)(ink.cb * glow));
        shades[2][i] = xp_level_to_code(XP_LEVEL_CHROMA_ZERO + (int)(ink.cr * glow));
    }
    const unsigned gain = (unsigned)(256 * (XP_TRACE_SHADES - 1) / fmax(full, 1));
    const unsigned top = XP_TRACE_SHADES - 1;
    for (int y = 0; y < trace->height; y++) {
        const uint16_t *hits = trace->hits + y * trace->width;
        uint8_t *luma = xp_frame_row(trace->frame, XP_PLANE_Y, y);
        uint8_t *cb = xp_frame_row(trace->frame, XP_PLANE_CB, y);
        uint8_t *cr = xp_frame_row(trace->frame, XP_PLANE_CR, y);
        for (int x = left; x < right; x += 2) {
            unsigned a = (hits[x] * gain + 255) >> 8, b = (hits[x + 1] * gain + 255) >> 8;
            a = a < top ? a : top;
            b = b < top ? b : top;
            luma[x] = shades[0][a];
            luma[x + 1] = shades[0][b];
            cb[x / 2] = shades[1][(a + b + 1) / 2];
            cr[x / 2] = shades[2][(a + b + 1) / 2];
        }
    }
}

void xp_trace_clear(xp_trace *trace)
{
    free(trace->hits);
    xp_pool_destroy(&trace->pool);
    *trace = (xp_trace){0};
}
