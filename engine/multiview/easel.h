/* Passes R'G'B' pictures from a thread that paints them to one that displays them, at the size that
 * the display asks for. Neither ever waits for the other: while the display does not take what is
 * ready, nothing more is painted. Embedded in its owner, and unwatched when zeroed. */
#pragma once

#include <stdatomic.h>

#include "effects/thumbnail/canvas.h"

typedef struct xp_easel {
    atomic_uint size;  /* width << 16 | height */
    atomic_bool ready; /* the painter has finished with `canvases[next]` */
    int next;          /* the painter's until `ready`, then the display's */
    xp_canvas canvases[2];
} xp_easel;

/* Display. A size of 0 means that nobody is looking. The width is rounded down to be even. */
void xp_easel_ask(xp_easel *easel, int width, int height);

/* Display. A picture that it has not had yet, valid until it is given another; otherwise NULL. */
const xp_canvas *xp_easel_take(xp_easel *easel);

/* Any thread; real-time safe. Whether a picture is wanted now. */
bool xp_easel_is_bare(const xp_easel *easel);

/* Painter. NULL if none is wanted, or there is no memory; otherwise follow it with the next. */
xp_canvas *xp_easel_begin(xp_easel *easel);
void xp_easel_finish(xp_easel *easel);

/* Once both threads have stopped. */
void xp_easel_clear(xp_easel *easel);
