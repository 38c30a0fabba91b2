/* How the on-screen panel's controls look. */
#include "surfaces/window/widget.h"

#include "audio/decibel.h"
#include "surfaces/window/icon.h"

#define HANDLE_INK 0xc9ced6
#define TBAR_HANDLE 30 /* units high */
#define FADER_HANDLE 14
#define FADER_READOUT 18

/* Gain goes with the cube of the position, which gives the top of the travel the most room. */
#define FADER_TOP_DB 10.0
#define FADER_DB_PER_DECADE 60.0

double xp_console_fader_position(double gain_db)
{
    return gain_db <= XP_SILENCE_DB
               ? 0
               : fmin(pow(10, (gain_db - FADER_TOP_DB) / FADER_DB_PER_DECADE), 1);
}

double xp_console_fader_gain_db(double position)
{
    if (position <= 0)
        return XP_SILENCE_DB;
    return round(2 * (FADER_TOP_DB + FADER_DB_PER_DECADE * log10(fmin(position, 1)))) / 2;
}

xp_rect xp_console_widget_travel(const xp_console_widget *widget, double unit)
{
    xp_rect rect = widget->rect;
    if (widget->kind == XP_CONSOLE_FADER)
        xp_rect_cut_bottom(&rect, xp_pixels(unit, FADER_READOUT));
    int handle = xp_pixels(unit, widget->kind == XP_CONSOLE_TBAR ? TBAR_HANDLE + 8 : FADER_HANDLE);
    return xp_rect_inset(rect, 0, (handle + 1) / 2);
}

static uint32_t legend_ink(xp_lamp lamp)
{
    return lamp == XP_LAMP_BLANK                                 ? XP_INK_FAINT
           : lamp == XP_LAMP_OFF                                 ? HANDLE_INK
           : lamp == XP_LAMP_SELECTED || lamp == XP_LAMP_PREVIEW ? XP_INK_WELL
                                                                 : XP_INK_WHITE;
}

static void draw_key(const xp_console_widget *widget, const xp_pen *pen)
{
    const xp_console_look *look = &widget->look;
    uint32_t ink = legend_ink(look->lamp);
    xp_pen_fill_rounded(pen, widget->rect, 4,
                        look->lamp == XP_LAMP_BLANK ? XP_INK_CARD : xp_lamp_colour(look->lamp));
    xp_rect room = xp_rect_inset(widget->rect, xp_pixels(pen->unit, widget->number ? 1 : 3), 0);
    if (widget->kind == XP_CONSOLE_PATTERN ||
        (widget->kind == XP_CONSOLE_PICKER && widget->binding)) {
        xp_icon_draw(pen, xp_rect_inset(room, room.width / 10, room.height / 6), (int)look->value,
                     ink);
        return;
    }
    if (widget->number) {
        char number[12];
        snprintf(number, sizeof number, "%d", widget->number);
        room = xp_rect_inset(room, 0, xp_pixels(pen->unit, 4));
        xp_pen_write(pen, xp_rect_cut_top(&room, room.height * 4 / 9),
                     (xp_type_style){11, 0x48000000 | ink, XP_ALIGN_CENTRE, .bold = true}, number);
    }
    double height = widget->rect.height / pen->unit;
    bool prominent = widget->kind == XP_CONSOLE_KEY && widget->legend[0] && height > 40;
    double size = prominent ? 16 : height < 24 ? 11 : 13;
    xp_pen_write(pen, room, (xp_type_style){size, ink, XP_ALIGN_CENTRE, !widget->number, true},
                 look->text);
}

static xp_rect draw_slot(const xp_pen *pen, xp_rect travel, double units)
{
    xp_rect slot = xp_rect_inset(travel, (travel.width - xp_pixels(pen->unit, units)) / 2, 0);
    xp_pen_fill_rounded(pen, slot, 3, XP_INK_RULE);
    return slot;
}

static void draw_handle(const xp_pen *pen, xp_rect travel, double position, double units)
{
    int height = xp_pixels(pen->unit, units), line = xp_pixels(pen->unit, 1.6);
    int middle = travel.y + (int)round(position * travel.height);
    xp_rect handle = {travel.x, middle - height / 2, travel.width, height};
    xp_pen_fill_rounded(pen, handle, 4, HANDLE_INK);
    xp_pen_fill(pen,
                (xp_rect){handle.x + 3 * line, middle - line / 2, handle.width - 6 * line, line},
                XP_INK_RULE);
}

/* The lit part of the slot is the mixer's own position, whoever is moving it. */
static void draw_tbar(const xp_console_widget *widget, const xp_pen *pen)
{
    const xp_console_look *look = &widget->look;
    xp_rect travel = xp_console_widget_travel(widget, pen->unit);
    xp_pen_fill_rounded(pen, widget->rect, 4, XP_INK_CARD);
    xp_rect slot = draw_slot(pen, travel, 10);
    int lit = (int)round(look->value * slot.height);
    bool upwards = fabs(1 - look->handle - look->value) < fabs(look->handle - look->value);
    xp_pen_fill_rounded(pen, upwards ? xp_rect_cut_bottom(&slot, lit) : xp_rect_cut_top(&slot, lit),
                        3, XP_INK_CAUTION);
    draw_handle(pen, xp_rect_inset(travel, xp_pixels(pen->unit, 8), 0), look->handle, TBAR_HANDLE);
}

static void draw_fader(const xp_console_widget *widget, const xp_pen *pen)
{
    xp_rect travel = xp_console_widget_travel(widget, pen->unit), rect = widget->rect;
    double gain = widget->look.value;
    char text[24] = "−∞";
    if (gain > XP_SILENCE_DB)
        snprintf(text, sizeof text, "%s%.1f", gain < 0 ? "−" : gain > 0 ? "+" : "", fabs(gain));
    xp_pen_write(pen, xp_rect_cut_bottom(&rect, xp_pixels(pen->unit, FADER_READOUT)),
                 (xp_type_style){11, XP_INK_DIM, XP_ALIGN_CENTRE}, text);
    int unity = travel.y + (int)round((1 - xp_console_fader_position(0)) * travel.height);
    xp_pen_fill(pen, (xp_rect){travel.x, unity, travel.width, xp_pixels(pen->unit, 1)},
                XP_INK_RULE);
    draw_slot(pen, travel, 4);
    draw_handle(pen, xp_rect_inset(travel, travel.width / 5, 0),
                1 - xp_console_fader_position(gain), FADER_HANDLE);
}

void xp_console_widget_draw(const xp_console_widget *widget, const xp_pen *pen)
{
    xp_pen_fill(pen, widget->rect, XP_INK_GROUND);
    if (widget->kind == XP_CONSOLE_HEADING || widget->kind == XP_CONSOLE_TITLE) {
        xp_align align = widget->kind == XP_CONSOLE_TITLE ? XP_ALIGN_CENTRE : XP_ALIGN_START;
        xp_pen_write(pen, widget->rect, (xp_type_style){11, XP_INK_DIM, align, true, true},
                     widget->look.text);
    } else if (widget->kind == XP_CONSOLE_READOUT) {
        xp_pen_fill_rounded(pen, widget->rect, 4, XP_INK_CARD);
        xp_pen_write(pen, widget->rect,
                     (xp_type_style){15, XP_INK_TEXT, XP_ALIGN_CENTRE, true, true},
                     widget->look.text);
    } else if (widget->kind == XP_CONSOLE_TBAR) {
        draw_tbar(widget, pen);
    } else if (widget->kind == XP_CONSOLE_FADER) {
        draw_fader(widget, pen);
    } else {
        draw_key(widget, pen);
    }
}
