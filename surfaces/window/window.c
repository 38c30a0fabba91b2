#include "surfaces/window/window.h"

#include "engine/multiview/carriers.h"
#include "engine/multiview/multiview.h"
#include "matrix/signal/words.h"
#include "surfaces/window/console.h"
#include "surfaces/window/pointer.h"
#include "surfaces/window/sheet.h"

#define LEAST_WIDTH 640
#define LEAST_HEIGHT 400
#define REFUSAL_NS (4 * XP_NS_PER_SECOND)

enum {
    LAYER_MULTIVIEW,
    LAYER_CONSOLE,
    LAYER_SHEET
};

struct xp_window {
    int width, height, screen;
    bool fullscreen, panel;
    xp_keymap keys;

    xp_engine *engine;
    xp_seat seat;
    xp_carriers carriers;
    xp_glass glass;
    xp_pen pen;         /* lends its lettering and unit; it draws nothing itself */
    xp_rect area, view; /* all of it, and the multiview's part */
    xp_console console;
    xp_pointer pointer;
    xp_sheet sheet;
    int64_t refused_ns;
    bool ending;
};

static const xp_field window_keys[] = {
    {"width", XP_INTEGER, XP_AT(xp_window, width), "Of the window; 0 takes most of the screen",
     .initial = "0", .max = 8192},
    {"height", XP_INTEGER, XP_AT(xp_window, height), "Of the window; 0 takes most of the screen",
     .initial = "0", .max = 8192},
    {"screen", XP_INTEGER, XP_AT(xp_window, screen),
     "The display that it opens on, or the first if that one is missing", .initial = "1", .min = 1,
     .max = XP_SCREENS_MAX},
    {"fullscreen", XP_SWITCH, XP_AT(xp_window, fullscreen), "Whether it starts full screen",
     .initial = "off"},
    {"panel", XP_SWITCH, XP_AT(xp_window, panel), "Whether the on-screen panel starts shown",
     .initial = "on"},
    {0},
};

xp_window *xp_window_create(const xp_studio *studio)
{
    xp_window *window = calloc(1, sizeof *window);
    xp_section *section = xp_show_only(studio->show, "window");
    if (!window)
        return NULL;
    window->seat.studio = studio;
    if (section)
        xp_section_read(section, window_keys, NULL, window);
    xp_keymap_read(&window->keys, studio);
    return window;
}

void xp_window_destroy(xp_window **window)
{
    xp_window *old = *window;
    if (!old)
        return;
    if (old->engine)
        xp_easel_ask(xp_multiview_easel(old->engine), 0, 0);
    xp_console_clear(&old->console);
    xp_plate_clear(&old->sheet.plate);
    xp_lettering_destroy(&old->pen.lettering);
    xp_seat_leave(&old->seat);
    xp_keymap_clear(&old->keys);
    free(old);
    *window = NULL;
}

static SDL_Rect first_bounds(const xp_window *window)
{
    SDL_Rect room = {0, 0, 1280, 720};
    SDL_GetDisplayUsableBounds(window->screen <= SDL_GetNumVideoDisplays() ? window->screen - 1 : 0,
                               &room);
    int width = SDL_max(window->width ? window->width : room.w / 10 * 9, LEAST_WIDTH);
    int height = SDL_max(window->height ? window->height : room.h / 10 * 9, LEAST_HEIGHT);
    return (SDL_Rect){room.x + SDL_max(room.w - width, 0) / 2,
                      room.y + SDL_max(room.h - height, 0) / 2, width, height};
}

int xp_window_open(xp_window *window, xp_engine *engine, xp_error *err)
{
    window->engine = engine;
    window->seat.port = xp_engine_open_port(engine);
    window->pen.lettering = xp_lettering_create();
    if (!window->seat.port || !window->pen.lettering)
        return xp_fail_memory(err);
    xp_carriers_find(&window->carriers, window->seat.studio->registry);
    Uint32 flags = SDL_WINDOW_RESIZABLE | (window->fullscreen ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
    int rc = xp_glass_open(&window->glass, "Crosspoint", first_bounds(window), flags, err);
    if (rc == 0)
        SDL_SetWindowMinimumSize(window->glass.window, LEAST_WIDTH, LEAST_HEIGHT);
    return rc;
}

void xp_window_close(xp_window *window)
{
    xp_glass_close(&window->glass);
}

static void show_sheet(xp_window *window, xp_sheet_kind kind)
{
    window->sheet.kind = kind;
    xp_sheet_draw(&window->sheet, &window->keys, window->area, &window->pen);
    xp_plate_show(&window->sheet.plate, &window->glass, LAYER_SHEET);
}

static void lay_out(xp_window *window)
{
    xp_rect area = window->view = window->area = xp_glass_area(&window->glass);
    double unit = window->pen.unit = xp_unit_for(area.width, area.height * 3 / 4);
    xp_rect panel =
        xp_rect_cut_bottom(&window->view, window->panel ? xp_pixels(unit, XP_CONSOLE_HEIGHT) : 0);
    xp_console_place(&window->console, &window->seat, panel, window->pen.lettering, unit);
    xp_plate_show(&window->console.plate, &window->glass, LAYER_CONSOLE);
    xp_easel_ask(xp_multiview_easel(window->engine), window->view.width, window->view.height);
    show_sheet(window, window->sheet.kind);
}

static void ask_to_end(xp_window *window)
{
    char running[256] = "";
    for (int i = 0; window->seat.state && i < window->carriers.count; i++) {
        if (xp_state_number(window->seat.state, window->carriers.all[i].on) == 0)
            continue;
        xp_text_append(running, sizeof running, running[0] ? ", " : "");
        xp_text_append(running, sizeof running, window->carriers.all[i].name);
    }
    window->ending = !running[0];
    if (window->ending)
        return;
    xp_error_set(&window->sheet.text, "Still recording or streaming: %s", running);
    if (!window->area.width)
        SDL_RestoreWindow(window->glass.window);
    show_sheet(window, XP_SHEET_QUESTION);
}

static void act(xp_window *window, xp_window_act what)
{
    if (what == XP_ACT_PANEL) {
        window->panel = !window->panel;
        lay_out(window);
    } else if (what == XP_ACT_FULLSCREEN) {
        bool full = SDL_GetWindowFlags(window->glass.window) & SDL_WINDOW_FULLSCREEN;
        SDL_SetWindowFullscreen(window->glass.window, full ? 0 : SDL_WINDOW_FULLSCREEN_DESKTOP);
    } else if (what == XP_ACT_HELP) {
        show_sheet(window, window->sheet.kind == XP_SHEET_HELP ? XP_SHEET_NONE : XP_SHEET_HELP);
    } else if (what == XP_ACT_QUIT) {
        ask_to_end(window);
    }
}

static void press_key(xp_window *window, SDL_Keysym pressed)
{
    const xp_hot_key *key = xp_keymap_find(&window->keys, pressed);
    if (window->sheet.kind == XP_SHEET_QUESTION && pressed.sym == SDLK_y) {
        window->ending = true;
    } else if (window->sheet.kind != XP_SHEET_NONE && pressed.sym == SDLK_ESCAPE) {
        show_sheet(window, XP_SHEET_NONE);
    } else if (key) {
        xp_seat_press(&window->seat, key->binding);
        act(window, key->act);
    }
}

static void press_multiview(xp_window *window, SDL_Point point)
{
    xp_seat *seat = &window->seat;
    const xp_registry *registry = seat->studio->registry;
    double layout = xp_state_number(seat->state, xp_registry_param(registry, "multiview.layout"));
    double meters = xp_state_number(seat->state, xp_registry_param(registry, "multiview.meters"));
    const xp_wall *wall = xp_multiview_wall(window->engine, (xp_wall_layout)layout);
    xp_wall_plan plan;
    xp_wall_plan_make(&plan, wall, meters != 0, window->view.width / 2 * 2, window->view.height,
                      xp_format_aspect(&seat->studio->format));
    xp_pointer_press(&window->pointer, seat, wall, &plan, point);
}

static void press_button(xp_window *window, SDL_Point point)
{
    const xp_sheet *sheet = &window->sheet;
    if (xp_rect_holds(sheet->yes, point.x, point.y))
        window->ending = true;
    else if (xp_rect_holds(sheet->plate.where, point.x, point.y))
        show_sheet(window, XP_SHEET_NONE);
    else if (xp_rect_holds(window->view, point.x, point.y))
        press_multiview(window, point);
    else
        xp_console_press(&window->console, &window->seat, point);
}

static void handle_mouse(xp_window *window, const SDL_Event *event)
{
    if (event->type == SDL_MOUSEMOTION) {
        SDL_Point point = xp_glass_pixel(&window->glass, event->motion.x, event->motion.y);
        xp_console_drag(&window->console, &window->seat, point);
        xp_pointer_drag(&window->pointer, &window->seat, point);
    } else if (event->type == SDL_MOUSEBUTTONDOWN && event->button.button == SDL_BUTTON_LEFT) {
        press_button(window, xp_glass_pixel(&window->glass, event->button.x, event->button.y));
    } else if (event->type == SDL_MOUSEBUTTONUP && event->button.button == SDL_BUTTON_LEFT) {
        xp_console_release(&window->console);
        xp_pointer_release(&window->pointer, &window->seat);
    }
}

/* The graphics device has been reset, and has lost all that it was given. */
static void start_afresh(xp_window *window)
{
    xp_glass_empty(&window->glass);
    lay_out(window);
}

bool xp_window_handle(xp_window *window, const SDL_Event *event)
{
    /* Events of every kind that concerns a window hold its number in the same place. */
    bool ours = event->window.windowID == SDL_GetWindowID(window->glass.window);
    if (event->type == SDL_RENDER_DEVICE_RESET)
        start_afresh(window);
    else if (event->type == SDL_KEYDOWN && !event->key.repeat)
        press_key(window, event->key.keysym);
    else if (event->type == SDL_TEXTINPUT && event->text.text[0] == '?')
        act(window, XP_ACT_HELP);
    else if (ours && event->type == SDL_WINDOWEVENT && event->window.event == SDL_WINDOWEVENT_CLOSE)
        ask_to_end(window);
    else if (ours && event->type == SDL_WINDOWEVENT)
        window->glass.stale |= event->window.event == SDL_WINDOWEVENT_EXPOSED;
    else if (ours && window->seat.state)
        handle_mouse(window, event);
    return !window->ending;
}

static void show_refusal(xp_window *window)
{
    xp_error *refusal = &window->seat.refusal;
    if (refusal->text[0] && window->sheet.kind <= XP_SHEET_REFUSAL) {
        window->sheet.text = *refusal;
        window->refused_ns = xp_time_now_ns();
        show_sheet(window, XP_SHEET_REFUSAL);
    } else if (window->sheet.kind == XP_SHEET_REFUSAL &&
               xp_time_now_ns() - window->refused_ns > REFUSAL_NS) {
        show_sheet(window, XP_SHEET_NONE);
    }
    refusal->text[0] = '\0';
}

void xp_window_serve(xp_window *window)
{
    xp_rect area = xp_glass_area(&window->glass);
    if (area.width != window->area.width || area.height != window->area.height)
        lay_out(window);
    if (xp_seat_listen(&window->seat) && xp_console_update(&window->console, &window->seat))
        xp_plate_show(&window->console.plate, &window->glass, LAYER_CONSOLE);
    show_refusal(window);
    const xp_canvas *canvas = xp_easel_take(xp_multiview_easel(window->engine));
    if (canvas)
        xp_glass_put(&window->glass, LAYER_MULTIVIEW,
                     (xp_rect){0, 0, canvas->width, canvas->height}, canvas->rgb);
    xp_glass_present(&window->glass);
}
