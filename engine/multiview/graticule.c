#include "engine/multiview/graticule.h"

#include <stdlib.h>

#define STRONG_INK 0x50d9a441
#define WEAK_INK 0xb8d9a441
#define TARGET_INK 0xd9a441
#define TARGET_REACH 0.028 /* either way, where Cb and Cr run to 0.5 */
#define SKIN_DEGREES 123.0 /* the I axis, near which skin of any shade lies */

static void draw_rule(const xp_pen *pen, const xp_scope_face *face, int y, int number, bool strong)
{
    int line = xp_pixels(pen->unit, 1), height = xp_pixels(pen->unit, 14);
    char text[16];
    snprintf(text, sizeof text, "%s%d", number < 0 ? "−" : "", abs(number));
    xp_pen_write(pen, (xp_rect){0, y - height / 2, face->margin - 3 * line, height},
                 (xp_type_style){10, XP_INK_DIM, XP_ALIGN_END}, text);
    for (int lane = 0; lane < (face->view == XP_VIEW_PARADE ? 3 : 1); lane++) {
        xp_rect rule = xp_scope_lane(face, lane);
        xp_pen_fill(pen, (xp_rect){rule.x, y, rule.width, line}, strong ? STRONG_INK : WEAK_INK);
    }
}

static void draw_levels(const xp_pen *pen, const xp_scope_face *face)
{
    int step = face->height > xp_pixels(pen->unit, 300) ? 10 : 25;
    for (int percent = 0; percent <= 100; percent += step)
        draw_rule(pen, face, (int)xp_scope_row(face, percent / 100.0), percent, percent % 100 == 0);
}

void xp_graticule_draw_line(const xp_pen *pen, const xp_scope_face *face,
                            const xp_line_standard *standard)
{
    bool in_ire = standard->lines != XP_LINES_MAX;
    int tip = in_ire ? -40 : -300, white = in_ire ? 100 : 700, step = in_ire ? 20 : 100;
    bool roomy = face->height > xp_pixels(pen->unit, 170);
    /* Blanking is ruled faintly, so as not to hide the trace that lies along it. */
    for (int level = tip; level <= white; level += step)
        if (roomy || level == tip || level == 0 || level == white)
            draw_rule(pen, face, (int)xp_scope_probe_row(face, level * standard->white_mv / white),
                      level, level == tip || level == white);
    xp_rect lane = xp_scope_lane(face, 0);
    int line = xp_pixels(pen->unit, 1), blanking = (int)xp_scope_probe_row(face, 0);
    for (int us = 0; us <= 50; us += 10) {
        int x = lane.x + (int)((us + XP_PROBE_LEAD_US) / xp_line_us(standard) * lane.width);
        xp_pen_fill(pen, (xp_rect){x, blanking - 3 * line, line, 7 * line}, STRONG_INK);
    }
    xp_pen_write(pen, (xp_rect){lane.x, 0, lane.width, xp_pixels(pen->unit, 18)},
                 (xp_type_style){10, XP_INK_DIM, XP_ALIGN_END},
                 in_ire ? "IRE, 10 µs a mark" : "mV, 10 µs a mark");
}

static void add_point(const xp_pen *pen, const xp_scope_face *face, double radius, double degrees)
{
    double x, y, angle = degrees * M_PI / 180;
    xp_scope_vector(face, radius * cos(angle), radius * sin(angle), &x, &y);
    cairo_line_to(pen->cairo, x, y);
}

static void add_spoke(const xp_pen *pen, const xp_scope_face *face, double from, double degrees)
{
    cairo_new_sub_path(pen->cairo);
    add_point(pen, face, from, degrees);
    add_point(pen, face, XP_VECTOR_RIM, degrees);
}

static void draw_dial(const xp_pen *pen, const xp_scope_face *face)
{
    cairo_set_line_width(pen->cairo, xp_pixels(pen->unit, 1));
    for (int degrees = 0; degrees < 360; degrees += 90)
        add_spoke(pen, face, 0, degrees);
    add_spoke(pen, face, 0, SKIN_DEGREES);
    xp_pen_ink(pen, WEAK_INK);
    cairo_stroke(pen->cairo);
    for (int degrees = 0; degrees <= 360; degrees += 2)
        add_point(pen, face, XP_VECTOR_RIM, degrees);
    for (int degrees = 0; degrees < 360; degrees += 10)
        add_spoke(pen, face, XP_VECTOR_RIM * 0.97, degrees);
    xp_pen_ink(pen, 0x90000000 | TARGET_INK);
    cairo_stroke(pen->cairo);
}

/* A square about the colour, turned through `degrees` about the centre. */
static xp_rect square_at(const xp_scope_face *face, xp_colour colour, double reach, double degrees)
{
    double u = colour.cb / (2.0 * XP_LEVEL_CHROMA_PEAK),
           v = colour.cr / (2.0 * XP_LEVEL_CHROMA_PEAK);
    double c = cos(degrees * M_PI / 180), s = sin(degrees * M_PI / 180), x[2], y[2];
    xp_scope_vector(face, u * c - v * s - reach, u * s + v * c + reach, &x[0], &y[0]);
    xp_scope_vector(face, u * c - v * s + reach, u * s + v * c - reach, &x[1], &y[1]);
    return (xp_rect){(int)x[0], (int)y[0], (int)x[1] - (int)x[0] + 1, (int)y[1] - (int)y[0] + 1};
}

/* Bright boxes for 75 % bars, and fainter ones for 100 %. */
static void draw_targets(const xp_pen *pen, const xp_scope_face *face, xp_colour_matrix matrix)
{
    static const struct {
        const char *name;
        xp_rgb rgb;
    } bars[] = {{"R", {1, 0, 0}},  {"Mg", {1, 0, 1}}, {"B", {0, 0, 1}},
                {"Cy", {0, 1, 1}}, {"G", {0, 1, 0}},  {"Yl", {1, 1, 0}}};
    int line = xp_pixels(pen->unit, 1);
    for (size_t i = 0; i < XP_COUNT_OF(bars); i++) {
        xp_rgb rgb = bars[i].rgb;
        xp_colour usual =
            xp_colour_from_rgb((xp_rgb){rgb.r * 0.75, rgb.g * 0.75, rgb.b * 0.75}, matrix);
        xp_pen_outline(pen, square_at(face, usual, TARGET_REACH, 0), line, TARGET_INK);
        xp_pen_outline(pen, square_at(face, xp_colour_from_rgb(rgb, matrix), TARGET_REACH, 0), line,
                       0x90000000 | TARGET_INK);
        double degrees = fmin(12 + 1800 * pen->unit / face->height, 26);
        xp_pen_write(pen, xp_rect_inset(square_at(face, usual, 0, degrees), -12 * line, -8 * line),
                     (xp_type_style){10, XP_INK_DIM, XP_ALIGN_CENTRE}, bars[i].name);
    }
}

void xp_graticule_draw(const xp_pen *pen, const xp_scope_face *face, xp_colour_matrix matrix)
{
    if (face->view != XP_VIEW_VECTORSCOPE) {
        draw_levels(pen, face);
        return;
    }
    draw_dial(pen, face);
    draw_targets(pen, face, matrix);
}
