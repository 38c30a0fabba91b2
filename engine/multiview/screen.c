#include "engine/multiview/screen.h"

#include <stdlib.h>

#include "effects/thumbnail/scaler.h"
#include "engine/multiview/multiview.h"
#include "matrix/signal/words.h"

#define PREFIX "screen:"

struct screen_sink {
    const xp_studio *studio;
    xp_screen *screen;
    xp_scaler *scaler;
    bool vsync;
};

static const xp_field screen_keys[] = {
    {"vsync", XP_SWITCH, XP_AT(struct screen_sink, vsync),
     "For a screen: changes the picture between the display's refreshes, given a graphics device",
     .initial = "yes"},
    {0},
};

static bool claims(const xp_sink_keys *keys)
{
    return xp_text_after(keys->to, PREFIX);
}

static void choose_screen(struct screen_sink *self, xp_sink *sink)
{
    xp_place place = xp_section_place(sink->section, "to");
    char *end;
    long number = strtol(xp_text_after(sink->keys.to, PREFIX), &end, 10);
    if (*end || number < 1 || number > XP_SCREENS_MAX) {
        xp_problems_add(sink->studio->problems, place,
                        "screens are numbered from 1 to %d, as in screen:2", XP_SCREENS_MAX);
        return;
    }
    const xp_screen *other;
    for (int i = 0; (other = xp_multiview_screen(sink->engine, i)); i++) {
        if (other->number == number) {
            xp_problems_add(sink->studio->problems, place,
                            "another output has screen %ld; send an aux bus there and switch that",
                            number);
            return;
        }
    }
    if ((self->screen = xp_multiview_add_screen(sink->engine))) {
        self->screen->number = (int)number;
        self->screen->vsync = self->vsync;
    }
}

static int create(void *user, xp_sink *sink, xp_error *err)
{
    struct screen_sink *self = user;
    const xp_studio *studio = self->studio = sink->studio;
    choose_screen(self, sink);
    sink->takes_pictures = studio->options.live;
    sink->layout = XP_LAYOUT_422P8;
    self->scaler = xp_scaler_create(studio->format.matrix, studio->options.cpu);
    return self->scaler ? 0 : xp_fail_memory(err);
}

static int require_screen(const struct screen_sink *self, xp_error *err)
{
    if (self->screen->present || !self->studio->options.live)
        return 0;
    return xp_fail(err, -ENODEV, "screen %d is not connected, or mirrors another",
                   self->screen->number);
}

static int open_screen(void *user, int64_t first_frame, xp_error *err)
{
    (void)first_frame;
    struct screen_sink *self = user;
    int rc = require_screen(self, err);
    self->screen->on = rc == 0;
    return rc;
}

static int write_parcel(void *user, const xp_parcel *parcel, xp_error *err)
{
    struct screen_sink *self = user;
    const xp_format *format = &self->studio->format;
    xp_canvas *canvas = parcel->picture ? xp_easel_begin(&self->screen->easel) : NULL;
    if (canvas) {
        /* A new canvas is black, which leaves the bars beside a picture of another shape. */
        xp_rect whole = {0, 0, canvas->width, canvas->height};
        xp_scaler_draw(self->scaler, parcel->picture, xp_format_is_interlaced(format), canvas,
                       xp_canvas_fit(whole, xp_format_aspect(format)));
        xp_easel_finish(&self->screen->easel);
    }
    return require_screen(self, err);
}

static int close_screen(void *user, xp_error *err)
{
    (void)err;
    ((struct screen_sink *)user)->screen->on = false;
    return 0;
}

static void destroy(void *user)
{
    xp_scaler_destroy(&((struct screen_sink *)user)->scaler);
}

const xp_sink_kind xp_screen_sink = {
    .size = sizeof(struct screen_sink),
    .keys = screen_keys,
    .claims = claims,
    .create = create,
    .open = open_screen,
    .write = write_parcel,
    .close = close_screen,
    .destroy = destroy,
};
