#include "surfaces/window/screens.h"

#include "matrix/signal/log.h"

#define RETRY_NS XP_NS_PER_SECOND

/* A window can only be placed by its position, so a display that mirrors an earlier one cannot be
 * reached: the window would cover that one instead. */
static bool find_display(int index, SDL_Rect *bounds)
{
    if (index >= SDL_GetNumVideoDisplays() || SDL_GetDisplayBounds(index, bounds) != 0)
        return false;
    SDL_Point middle = {bounds->x + bounds->w / 2, bounds->y + bounds->h / 2};
    for (SDL_Rect other; index-- > 0;)
        if (SDL_GetDisplayBounds(index, &other) == 0 && SDL_PointInRect(&middle, &other))
            return false;
    return true;
}

static void try_to_open(struct xp_screen_window *own, const xp_screen *screen)
{
    if (xp_time_now_ns() < own->retry_ns)
        return;
    char title[32];
    snprintf(title, sizeof title, "Crosspoint screen %d", screen->number);
    const Uint32 flags = SDL_WINDOW_FULLSCREEN_DESKTOP | SDL_WINDOW_BORDERLESS;
    xp_error err;
    if (xp_glass_open(&own->glass, title, own->bounds, flags, &err) < 0) {
        if (!own->retry_ns)
            xp_log("screen %d: %s", screen->number, err.text);
        own->retry_ns = xp_time_now_ns() + RETRY_NS;
        return;
    }
    own->retry_ns = 0;
    if (screen->vsync)
        xp_glass_follow_refresh(&own->glass);
}

static void show(xp_glass *glass, xp_screen *screen)
{
    xp_rect area = glass->window ? xp_glass_area(glass) : (xp_rect){0};
    xp_easel_ask(&screen->easel, area.width, area.height);
    const xp_canvas *canvas = xp_easel_take(&screen->easel);
    if (!glass->window)
        return;
    if (canvas)
        xp_glass_put(glass, 0, (xp_rect){0, 0, canvas->width, canvas->height}, canvas->rgb);
    xp_glass_present(glass);
}

void xp_screens_serve(xp_screens *screens, const xp_engine *engine)
{
    xp_screen *screen;
    for (int i = 0; (screen = xp_multiview_screen(engine, i)); i++) {
        struct xp_screen_window *own = &screens->windows[i];
        SDL_Rect bounds = {0};
        bool found = find_display(screen->number - 1, &bounds), on = screen->on;
        /* Left open, a window whose display has gone would be moved on top of the operator's. */
        if (!found || !on || !SDL_RectEquals(&bounds, &own->bounds))
            xp_glass_close(&own->glass);
        own->bounds = bounds;
        if (found && (on || own->retry_ns) && !own->glass.window)
            try_to_open(own, screen);
        screen->present = found && !own->retry_ns;
        show(&own->glass, screen);
    }
}

bool xp_screens_own(const xp_screens *screens, Uint32 window_id)
{
    for (int i = 0; i < XP_SCREENS_MAX; i++) {
        SDL_Window *window = screens->windows[i].glass.window;
        if (window && SDL_GetWindowID(window) == window_id)
            return true;
    }
    return false;
}

void xp_screens_empty(xp_screens *screens)
{
    for (int i = 0; i < XP_SCREENS_MAX; i++)
        xp_glass_empty(&screens->windows[i].glass);
}

void xp_screens_close(xp_screens *screens)
{
    for (int i = 0; i < XP_SCREENS_MAX; i++)
        xp_glass_close(&screens->windows[i].glass);
}

void xp_screens_lose(const xp_engine *engine)
{
    xp_screen *screen;
    for (int i = 0; (screen = xp_multiview_screen(engine, i)); i++) {
        screen->present = false;
        xp_easel_ask(&screen->easel, 0, 0);
    }
}
