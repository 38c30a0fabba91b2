/* The multiviewer as a part of the engine. It is composed off the frame thread, once for the window
 * at that window's size and once as the source `multiview`, each only while somebody looks. */
#pragma once

#include "engine/multiview/screen.h"
#include "engine/multiview/wall.h"

extern const xp_part xp_multiview_part;

/* The engine owns what these return, and any thread may call them. */

/* For the one thread that displays the window. */
xp_easel *xp_multiview_easel(const xp_engine *engine);

const xp_wall *xp_multiview_wall(const xp_engine *engine, xp_wall_layout layout);

/* The `screen:` outputs, by index from 0; NULL after the last. */
xp_screen *xp_multiview_screen(const xp_engine *engine, int index);

/* Main thread, during `create`. NULL when there are too many. */
xp_screen *xp_multiview_add_screen(xp_engine *engine);
