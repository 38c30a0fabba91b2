#include "engine/multiview/easel.h"

#include <stdlib.h>

#include "effects/thumbnail/scaler.h"

static unsigned limited(int pixels)
{
    return pixels < XP_CANVAS_SIZE_MAX ? (unsigned)pixels : XP_CANVAS_SIZE_MAX;
}

void xp_easel_ask(xp_easel *easel, int width, int height)
{
    easel->size = width < 2 || height < 1 ? 0 : limited(width / 2 * 2) << 16 | limited(height);
}

const xp_canvas *xp_easel_take(xp_easel *easel)
{
    if (!easel->ready)
        return NULL;
    const xp_canvas *canvas = &easel->canvases[easel->next];
    easel->next ^= 1;
    easel->ready = false;
    return canvas;
}

bool xp_easel_is_bare(const xp_easel *easel)
{
    return easel->size && !easel->ready;
}

xp_canvas *xp_easel_begin(xp_easel *easel)
{
    unsigned size = easel->size;
    if (!size || easel->ready)
        return NULL;
    xp_canvas *canvas = &easel->canvases[easel->next];
    int width = (int)(size >> 16), height = (int)(size & 0xffff);
    if (!canvas->rgb || canvas->width != width || canvas->height != height) {
        free(canvas->rgb);
        *canvas =
            (xp_canvas){width, height, calloc((size_t)width * (size_t)height, sizeof *canvas->rgb)};
    }
    return canvas->rgb ? canvas : NULL;
}

void xp_easel_finish(xp_easel *easel)
{
    easel->ready = true;
}

void xp_easel_clear(xp_easel *easel)
{
    for (int i = 0; i < 2; i++) {
        free(easel->canvases[i].rgb);
        easel->canvases[i] = (xp_canvas){0};
    }
}
