/* How a pane looks around and over its picture. One thread at a time; cannot fail. */
#pragma once

#include "effects/thumbnail/canvas.h"
#include "engine/multiview/caption.h"
#include "engine/multiview/pen.h"
#include "engine/multiview/plan.h"

/* The rim, and the empty ground for the picture and meter. */
void xp_face_draw_card(const xp_pen *pen, const xp_pane_place *place, xp_tally tally);

void xp_face_draw_strip(const xp_pen *pen, xp_rect strip, const xp_caption *caption);

/* `aspect` is the picture's width over its height, as seen. */
void xp_face_draw_banner(const xp_pen *pen, xp_rect picture, const xp_banner *banner,
                         double aspect);

/* Straight on to the canvas, as it changes in every frame. Peaks are in dBFS. */
void xp_face_draw_meter(xp_canvas *canvas, xp_rect meter, const double peaks[XP_CHANNELS]);
