/* The multiviewer's palette and the few shapes that it is drawn from, so that panes, status bar and
 * panel look like one instrument. One thread at a time; never a real-time one; cannot fail. */
#pragma once

#include <math.h>

#include "matrix/signal/frame.h"
#include "matrix/signal/lettering.h"

/* 0xRRGGBB. A top byte above 0 lets that much of what is underneath show through. */
enum {
    XP_INK_GROUND = 0x0b0d10,
    XP_INK_CARD = 0x171a1f,
    XP_INK_WELL = 0x08090b,
    XP_INK_RULE = 0x2a2f37,
    XP_INK_FAINT = 0x596270,
    XP_INK_DIM = 0x8d96a4,
    XP_INK_TEXT = 0xe8ebef,
    XP_INK_WHITE = 0xffffff,
    XP_INK_AIR = 0xe0282e,
    XP_INK_NEXT = 0x2fc46b,
    XP_INK_CAUTION = 0xf5b32e,
    XP_INK_FAULT = 0xff6b63,
    XP_INK_SHADE = 0x38000000,
};

typedef struct xp_pen {
    cairo_t *cairo;
    xp_lettering *lettering;
    double unit; /* pixels to one pixel of a 1920x1080 display */
} xp_pen;

/* Sizes are in units. Text is always centred from top to bottom. */
typedef struct xp_type_style {
    double size;
    uint32_t ink;
    xp_align align;
    bool bold;
    bool shrinks; /* a little, before it is cut short */
    bool counts;  /* its digits change, and must not jostle */
} xp_type_style;

/* Small displays get more than their share, to stay legible. */
double xp_unit_for(int width, int height);

/* Whole pixels, at least one. */
static inline int xp_pixels(double unit, double units)
{
    return (int)fmax(round(unit * units), 1);
}

void xp_pen_ink(const xp_pen *pen, uint32_t ink);

void xp_pen_fill(const xp_pen *pen, xp_rect rect, uint32_t ink);

void xp_pen_fill_rounded(const xp_pen *pen, xp_rect rect, double radius, uint32_t ink);

/* Just inside `rect`, `thickness` pixels wide. */
void xp_pen_outline(const xp_pen *pen, xp_rect rect, int thickness, uint32_t ink);

/* One line. Returns the width that it took. */
int xp_pen_write(const xp_pen *pen, xp_rect rect, xp_type_style style, const char *text);

int xp_pen_measure(const xp_pen *pen, xp_type_style style, const char *text);

/* Text on a rounded patch of `ground`, as high as `room` and placed in it by the style's alignment.
 * Returns the patch's width. */
int xp_pen_tag(const xp_pen *pen, xp_rect room, xp_type_style style, uint32_t ground,
               const char *text);
