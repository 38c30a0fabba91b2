#include "surfaces/panel/cap.h"

#include <math.h>
#include <string.h>

#include "matrix/signal/colour.h"

void xp_cap_set_colour(cairo_t *cairo, uint32_t colour)
{
    xp_rgb rgb = xp_rgb_from_hex(colour);
    cairo_set_source_rgb(cairo, rgb.r, rgb.g, rgb.b);
}

void xp_cap_letter(xp_lettering *lettering, cairo_t *cairo, const xp_label *label, xp_box box)
{
    double side = fmin(box.width, box.height * 1.4), margin = side * 0.05;
    xp_text_style style = {.size = side * 0.17,
                           .min_size = side * 0.09,
                           .across = XP_ALIGN_CENTRE,
                           .down = XP_ALIGN_CENTRE};
    box = (xp_box){box.x + margin, box.y + margin, box.width - 2 * margin, box.height - 2 * margin};
    if (label->heading[0]) {
        xp_box top = {box.x, box.y, box.width, side * 0.22};
        xp_lettering_draw(lettering, cairo, &style, label->heading, top);
        box.y += top.height;
        box.height -= top.height;
    }
    style.size = side * 0.26;
    style.bold = true;
    style.wrap = strchr(label->name, ' '); /* one long word is better shrunk than broken */
    xp_lettering_draw(lettering, cairo, &style, label->name, box);
}

void xp_cap_draw(xp_lettering *lettering, cairo_t *cairo, const xp_key_look *look, xp_box box)
{
    xp_cap_set_colour(cairo, xp_lamp_colour(look->lamp));
    cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
    cairo_fill(cairo);
    if (look->level >= 0) {
        double bar = box.height / 10;
        box.height -= bar;
        xp_cap_set_colour(cairo, xp_lamp_colour(XP_LAMP_SELECTED));
        cairo_rectangle(cairo, box.x, box.y + box.height, box.width * look->level / XP_LEVEL_STEPS,
                        bar);
        cairo_fill(cairo);
    }
    xp_cap_set_colour(cairo, look->lamp == XP_LAMP_SELECTED ? 0x000000 : 0xffffff);
    xp_cap_letter(lettering, cairo, &look->label, box);
}
