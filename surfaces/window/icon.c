#include "surfaces/window/icon.h"

#include <stdlib.h>
#include <string.h>

#include "effects/pattern_recipe.h"
#include "effects/thumbnail/canvas.h"

#define OVERSAMPLE 3
#define FILLED 0.36 /* of the icon's area */

static int by_level(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static void find_levels(float *levels, int pattern, int width, int height, int stride)
{
    xp_pattern_settings settings = {pattern};
    xp_fields_reset(xp_pattern_modifiers, &settings);
    xp_format format = {.width = width, .height = height, .pixel_aspect = {1, 1}};
    xp_pattern_recipe recipe;
    xp_pattern_prepare(&recipe, &settings, &format);
    for (int y = 0; y < height; y++)
        xp_kernels_c.pattern_levels(levels + y * stride, stride, &recipe,
                                    (xp_walk){0.5F, (float)y + 0.5F, 1, 0});
}

/* `levels` has room for the picture twice. */
static void make_mask(cairo_surface_t *mask, float *levels, int pattern, int stride)
{
    int width = cairo_image_surface_get_width(mask), height = cairo_image_surface_get_height(mask);
    find_levels(levels, pattern, width, height, stride);
    float *sorted = levels + height * stride;
    for (int y = 0; y < height; y++)
        memcpy(sorted + y * width, levels + y * stride, (size_t)width * sizeof *levels);
    qsort(sorted, (size_t)width * (size_t)height, sizeof *sorted, by_level);
    float edge = sorted[(int)(width * height * FILLED)];
    for (int y = 0; y < height; y++) {
        uint8_t *row =
            cairo_image_surface_get_data(mask) + y * cairo_image_surface_get_stride(mask);
        for (int x = 0; x < width; x++)
            row[x] = levels[y * stride + x] <= edge ? 255 : 40;
    }
    cairo_surface_mark_dirty(mask);
}

void xp_icon_draw(const xp_pen *pen, xp_rect room, int pattern, uint32_t ink)
{
    if (xp_pattern_is_picture(pattern)) {
        xp_pen_write(pen, room, (xp_type_style){12, ink, XP_ALIGN_CENTRE, true, true}, "PICTURE");
        return;
    }
    xp_rect rect = xp_canvas_fit(room, 16.0 / 9);
    if (rect.width <= 0 || rect.height <= 0)
        return;
    int width = rect.width * OVERSAMPLE, height = rect.height * OVERSAMPLE;
    int stride = xp_round_to_blocks(width);
    cairo_surface_t *mask = cairo_image_surface_create(CAIRO_FORMAT_A8, width, height);
    float *levels = calloc(2 * (size_t)stride * (size_t)height, sizeof *levels);
    if (levels && !cairo_surface_status(mask)) {
        make_mask(mask, levels, pattern, stride);
        cairo_surface_set_device_scale(mask, OVERSAMPLE, OVERSAMPLE);
        xp_pen_ink(pen, ink);
        cairo_mask_surface(pen->cairo, mask, rect.x, rect.y);
    }
    free(levels);
    cairo_surface_destroy(mask);
}
