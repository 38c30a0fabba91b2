#include "effects/area.h"

#include <math.h>

xp_rect xp_area_pixels(xp_area box)
{
    int x = (int)floor(box.left), y = (int)floor(box.top);
    return (xp_rect){x, y, (int)ceil(box.right) - x, (int)ceil(box.bottom) - y};
}

xp_area xp_area_in_pixels(xp_area box, const xp_format *format)
{
    return (xp_area){box.left * format->width, box.top * format->height, box.right * format->width,
                     box.bottom * format->height};
}
