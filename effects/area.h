/* A rectangle whose edges may fall within a pixel. Plain values; any thread; nothing can fail. */
#pragma once

#include "matrix/signal/format.h"
#include "matrix/signal/rect.h"

/* In pixels and parts of them, unless it is said to be in parts of the picture. */
typedef struct xp_area {
    double left, top, right, bottom;
} xp_area;

/* The pixels that it touches. */
xp_rect xp_area_pixels(xp_area box);

/* From parts of the picture to pixels. */
xp_area xp_area_in_pixels(xp_area box, const xp_format *format);
