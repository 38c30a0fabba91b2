#include "surfaces/window/plate.h"

void xp_plate_reset(xp_plate *plate, xp_rect where, xp_lettering *lettering, double unit,
                    uint32_t ground)
{
    xp_plate_clear(plate);
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, where.width, where.height);
    *plate = (xp_plate){where, {cairo_create(surface), lettering, unit}};
    cairo_surface_destroy(surface);
    cairo_translate(plate->pen.cairo, -where.x, -where.y);
    xp_pen_fill(&plate->pen, where, ground);
}

void xp_plate_show(const xp_plate *plate, xp_glass *glass, int layer)
{
    const void *pixels = NULL;
    if (plate->pen.cairo && !cairo_status(plate->pen.cairo)) {
        cairo_surface_flush(cairo_get_target(plate->pen.cairo));
        pixels = cairo_image_surface_get_data(cairo_get_target(plate->pen.cairo));
    }
    xp_glass_put(glass, layer, plate->where, pixels);
}

void xp_plate_clear(xp_plate *plate)
{
    if (plate->pen.cairo)
        cairo_destroy(plate->pen.cairo);
    *plate = (xp_plate){0};
}
