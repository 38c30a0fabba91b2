/* Working levels, and colours in them. Plain values and pure functions; any thread.
 *
 * Pictures are worked on as signed 16-bit Y'CbCr: the 10-bit studio code less that of black, times
 * 16. Black is then all zeros, fading is a multiplication, and two pictures add without overflow.
 */
#pragma once

#include <stdint.h>

enum {
    XP_LEVEL_SHIFT = 4,                           /* from 10-bit codes */
    XP_LEVEL_LUMA_ZERO = 64 << XP_LEVEL_SHIFT,    /* taken off luma */
    XP_LEVEL_CHROMA_ZERO = 512 << XP_LEVEL_SHIFT, /* taken off chroma */
    XP_LEVEL_WHITE = 876 << XP_LEVEL_SHIFT,       /* luma of white */
    XP_LEVEL_CHROMA_PEAK = 448 << XP_LEVEL_SHIFT, /* Cb of pure blue, Cr of pure red */
    XP_OPAQUE = 32767,                            /* a matte or gain of one */
};

typedef enum xp_colour_matrix {
    XP_BT601,
    XP_BT709,
} xp_colour_matrix;

/* In working levels. */
typedef struct xp_colour {
    int16_t y, cb, cr;
} xp_colour;

/* Gamma-coded, from 0 to 1. */
typedef struct xp_rgb {
    double r, g, b;
} xp_rgb;

/* The matrix of anything untagged: BT.601 up to 576 rows, BT.709 above. */
xp_colour_matrix xp_colour_matrix_for_height(int height);

/* What red, green and blue each give to luma. */
xp_rgb xp_colour_weights(xp_colour_matrix matrix);

xp_colour xp_colour_from_rgb(xp_rgb rgb, xp_colour_matrix matrix);

/* Not limited: a colour outside the gamut gives values outside 0 to 1. */
xp_rgb xp_colour_to_rgb(xp_colour colour, xp_colour_matrix matrix);

/* From 0xRRGGBB. */
xp_rgb xp_rgb_from_hex(uint32_t hex);

/* To 0xRRGGBB, limited to the gamut. */
uint32_t xp_rgb_to_hex(xp_rgb rgb);

/* A share from 0 to 1, limited to that, as a matte or gain. */
int16_t xp_gain_from_share(double share);
