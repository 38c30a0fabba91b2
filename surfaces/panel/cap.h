/* Key caps, for panels with screens and for printed legends. Drawing allocates and may read fonts,
 * so never on a real-time thread or the loop. Cannot fail. */
#pragma once

#include "matrix/signal/lettering.h"
#include "surfaces/panel/event.h"

/* `colour` is 0xRRGGBB. */
void xp_cap_set_colour(cairo_t *cairo, uint32_t colour);

/* The heading, small, above the name, in the context's source. */
void xp_cap_letter(xp_lettering *lettering, cairo_t *cairo, const xp_label *label, xp_box box);

/* The whole of a screen: the lamp's colour, the label, and a bar for a dial's level. */
void xp_cap_draw(xp_lettering *lettering, cairo_t *cairo, const xp_key_look *look, xp_box box);
