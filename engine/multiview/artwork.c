#include "engine/multiview/artwork.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/signal/pool.h"

/* Two neighbouring pixels, ready for either kind of canvas, and multiplied by their opacity. */
struct xp_inked_pair {
    uint16_t x, y;
    uint32_t argb[2];
    uint8_t luma[2], cb, cr;
};

struct xp_backdrop {
    cairo_surface_t *surface;
    xp_pool *pool; /* with `frame`, the same in Y'CbCr, if the canvases are that */
    xp_frame *frame;
    xp_colour_matrix matrix;
    xp_rect part; /* being drawn */
    uint64_t edition;
    uint64_t row_editions[];
};

static void convert(struct xp_inked_pair *pair, xp_colour_matrix matrix)
{
    const double to_code = 1.0 / (4 << XP_LEVEL_SHIFT);
    double cb = 0, cr = 0;
    for (int i = 0; i < 2; i++) {
        xp_colour colour = xp_colour_from_rgb(xp_rgb_from_hex(pair->argb[i]), matrix);
        double opacity = (pair->argb[i] >> 24) / 255.0;
        pair->luma[i] = (uint8_t)lrint((colour.y + XP_LEVEL_LUMA_ZERO * opacity) * to_code);
        cb += colour.cb + XP_LEVEL_CHROMA_ZERO * opacity;
        cr += colour.cr + XP_LEVEL_CHROMA_ZERO * opacity;
    }
    pair->cb = (uint8_t)lrint(cb / 2 * to_code);
    pair->cr = (uint8_t)lrint(cr / 2 * to_code);
}

/* Most pairs are like the one before, which is still in *pair. */
static void take_pair(struct xp_inked_pair *pair, const uint32_t *argb, xp_colour_matrix matrix)
{
    if (pair->argb[0] == argb[0] && pair->argb[1] == argb[1])
        return;
    memcpy(pair->argb, argb, sizeof pair->argb);
    convert(pair, matrix);
}

static const uint32_t *surface_row(cairo_surface_t *surface, int y)
{
    return (const void *)(cairo_image_surface_get_data(surface) +
                          y * cairo_image_surface_get_stride(surface));
}

xp_backdrop *xp_backdrop_create(const xp_canvas *like, uint64_t edition)
{
    xp_backdrop *backdrop = calloc(1, sizeof *backdrop + (size_t)like->height * sizeof(uint64_t));
    if (!backdrop)
        return NULL;
    backdrop->edition = edition;
    backdrop->matrix = like->matrix;
    backdrop->surface = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, like->width, like->height);
    if (like->frame &&
        (backdrop->pool = xp_pool_create(like->frame->layout, like->width, like->height, 1)))
        backdrop->frame = xp_pool_take(backdrop->pool);
    if (cairo_surface_status(backdrop->surface) || (like->frame && !backdrop->frame))
        xp_backdrop_destroy(&backdrop);
    return backdrop;
}

uint64_t xp_backdrop_destroy(xp_backdrop **backdrop)
{
    xp_backdrop *old = *backdrop;
    if (!old)
        return 0;
    uint64_t edition = old->edition;
    cairo_surface_destroy(old->surface);
    xp_pool_destroy(&old->pool);
    free(old);
    *backdrop = NULL;
    return edition;
}

void xp_backdrop_begin(xp_backdrop *backdrop, xp_pen *pen, xp_rect part, uint32_t ground)
{
    backdrop->part = part;
    pen->cairo = cairo_create(backdrop->surface);
    cairo_rectangle(pen->cairo, part.x, part.y, part.width, part.height);
    cairo_clip(pen->cairo);
    xp_pen_fill(pen, part, ground);
}

static void convert_row(xp_backdrop *backdrop, int y, int left, int right)
{
    const uint32_t *argb = surface_row(backdrop->surface, y);
    uint8_t *luma = xp_frame_row(backdrop->frame, XP_PLANE_Y, y);
    uint8_t *cb = xp_frame_row(backdrop->frame, XP_PLANE_CB, y);
    uint8_t *cr = xp_frame_row(backdrop->frame, XP_PLANE_CR, y);
    struct xp_inked_pair pair = {0};
    for (int x = left / 2 * 2; x < right; x += 2) {
        take_pair(&pair, argb + x, backdrop->matrix);
        memcpy(luma + x, pair.luma, sizeof pair.luma);
        cb[x / 2] = pair.cb;
        cr[x / 2] = pair.cr;
    }
}

void xp_backdrop_end(xp_backdrop *backdrop, xp_pen *pen)
{
    xp_rect part = backdrop->part;
    cairo_destroy(pen->cairo);
    pen->cairo = NULL;
    cairo_surface_flush(backdrop->surface);
    backdrop->edition++;
    for (int y = part.y; y < part.y + part.height; y++) {
        backdrop->row_editions[y] = backdrop->edition;
        if (backdrop->frame)
            convert_row(backdrop, y, part.x, part.x + part.width);
    }
}

void xp_backdrop_lay(const xp_backdrop *backdrop, xp_canvas *canvas)
{
    size_t width = (size_t)canvas->width;
    for (int y = 0; y < canvas->height; y++) {
        if (backdrop->row_editions[y] <= canvas->edition)
            continue;
        if (!canvas->frame)
            memcpy(canvas->rgb + y * canvas->width, surface_row(backdrop->surface, y),
                   width * sizeof *canvas->rgb);
        for (int plane = 0; canvas->frame && plane <= XP_PLANE_CR; plane++)
            memcpy(xp_frame_row(canvas->frame, plane, y), xp_frame_row(backdrop->frame, plane, y),
                   plane == XP_PLANE_Y ? width : width / 2);
    }
    canvas->edition = backdrop->edition;
}

void xp_overlay_begin(xp_overlay *overlay, xp_pen *pen, xp_rect where)
{
    xp_overlay_clear(overlay);
    overlay->where = where;
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, where.width, where.height);
    pen->cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_translate(pen->cairo, -where.x, -where.y);
}

/* Counts the pairs that have ink on them, and lists them too if the overlay has room. */
static size_t find_ink(xp_overlay *overlay, cairo_surface_t *surface, xp_colour_matrix matrix)
{
    xp_rect where = overlay->where;
    struct xp_inked_pair pair = {0};
    size_t count = 0;
    for (int y = 0; y < where.height; y++) {
        const uint32_t *argb = surface_row(surface, y);
        for (int x = 0; x < where.width; x += 2) {
            if (!(argb[x] | argb[x + 1]))
                continue;
            if (overlay->pairs) {
                take_pair(&pair, argb + x, matrix);
                pair.x = (uint16_t)(where.x + x);
                pair.y = (uint16_t)(where.y + y);
                overlay->pairs[count] = pair;
            }
            count++;
        }
    }
    return count;
}

void xp_overlay_end(xp_overlay *overlay, xp_pen *pen, xp_colour_matrix matrix)
{
    cairo_surface_t *surface = cairo_get_target(pen->cairo);
    cairo_surface_flush(surface);
    size_t count = cairo_status(pen->cairo) ? 0 : find_ink(overlay, surface, matrix);
    if (count && (overlay->pairs = malloc(count * sizeof *overlay->pairs)))
        overlay->count = find_ink(overlay, surface, matrix);
    cairo_destroy(pen->cairo);
    pen->cairo = NULL;
}

static uint8_t over(uint32_t ink, uint32_t opacity, uint32_t under)
{
    return (uint8_t)((ink & 255) + ((under & 255) * (255 - opacity) + 127) / 255);
}

static void lay_rgb(const struct xp_inked_pair *pair, uint32_t *pixels)
{
    for (int i = 0; i < 2; i++) {
        uint32_t ink = pair->argb[i], under = pixels[i];
        pixels[i] = 0xff000000 | (uint32_t)over(ink >> 16, ink >> 24, under >> 16) << 16 |
                    (uint32_t)over(ink >> 8, ink >> 24, under >> 8) << 8 |
                    over(ink, ink >> 24, under);
    }
}

static void lay_ycbcr(const struct xp_inked_pair *pair, const xp_frame *frame)
{
    uint8_t *luma = (uint8_t *)xp_frame_row(frame, XP_PLANE_Y, pair->y) + pair->x;
    uint8_t *cb = (uint8_t *)xp_frame_row(frame, XP_PLANE_CB, pair->y) + pair->x / 2;
    uint8_t *cr = (uint8_t *)xp_frame_row(frame, XP_PLANE_CR, pair->y) + pair->x / 2;
    uint32_t left = pair->argb[0] >> 24, right = pair->argb[1] >> 24;
    luma[0] = over(pair->luma[0], left, luma[0]);
    luma[1] = over(pair->luma[1], right, luma[1]);
    *cb = over(pair->cb, (left + right + 1) / 2, *cb);
    *cr = over(pair->cr, (left + right + 1) / 2, *cr);
}

void xp_overlay_lay(const xp_overlay *overlay, xp_canvas *canvas)
{
    for (size_t i = 0; i < overlay->count; i++) {
        const struct xp_inked_pair *pair = &overlay->pairs[i];
        if (canvas->frame)
            lay_ycbcr(pair, canvas->frame);
        else
            lay_rgb(pair, canvas->rgb + pair->y * canvas->width + pair->x);
    }
}

void xp_overlay_clear(xp_overlay *overlay)
{
    free(overlay->pairs);
    *overlay = (xp_overlay){0};
}
