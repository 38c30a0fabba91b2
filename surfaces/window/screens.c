#include "surfaces/window/screens.h"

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

static void open_on(xp_glass *glass, xp_screen *screen, SDL_Rect bounds)
{
    char title[32];
    snprintf(title, sizeof title, "Crosspoint screen %d", screen->number);
    const Uint32 flags = SDL_WINDOW_FULLSCREEN_DESKTOP | SDL_WINDOW_BORDERLESS;
    if (xp_glass_open(glass, title, bounds, flags, NULL) < 0)
        screen->present = false;
    else if (screen->vsync)
        xp_glass_follow_refresh(glass);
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
        xp_glass *glass = &screens->glasses[i];
        SDL_Rect bounds = {0};
        screen->present = find_display(screen->number - 1, &bounds);
        /* Left open, a window whose display has gone would be moved on top of the operator's. */
        if (!screen->on || !SDL_RectEquals(&bounds, &screens->bounds[i]))
            xp_glass_close(glass);
        screens->bounds[i] = bounds;
        if (screen->on && screen->present && !glass->window)
            open_on(glass, screen, bounds);
        show(glass, screen);
    }
}

bool xp_screens_own(const xp_screens *screens, Uint32 window_id)
{
    for (int i = 0; i < XP_SCREENS_MAX; i++)
        if (screens->glasses[i].window && SDL_GetWindowID(screens->glasses[i].window) == window_id)
            return true;
    return false;
}

void xp_screens_close(xp_screens *screens)
{
    for (int i = 0; i < XP_SCREENS_MAX; i++)
        xp_glass_close(&screens->glasses[i]);
}

void xp_screens_lose(const xp_engine *engine)
{
    xp_screen *screen;
    for (int i = 0; (screen = xp_multiview_screen(engine, i)); i++) {
        screen->present = false;
        xp_easel_ask(&screen->easel, 0, 0);
    }
}
