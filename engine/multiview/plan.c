#include "engine/multiview/plan.h"

#include "effects/thumbnail/canvas.h"
#include "engine/multiview/pen.h"

/* In pixels. Those that run across are even. */
struct measures {
    double shape;
    int gap, rim, meter, strip;
    xp_rect room;
};

static int even_pixels(double unit, double units)
{
    return 2 * xp_pixels(unit, units / 2);
}

/* The height of a cell, gap and all, that a picture just fills. */
static int cell_height(const struct measures *m, int cell_width)
{
    int picture = cell_width - m->gap - 2 * m->rim - m->meter;
    return (int)round(fmax(picture, 0) / m->shape) + m->gap + 2 * m->rim + m->strip;
}

static xp_pane_place furnish(const struct measures *m, xp_rect cell)
{
    xp_pane_place place = {.card = {cell.x, cell.y, cell.width - m->gap, cell.height - m->gap}};
    xp_rect inside = xp_rect_inset(place.card, m->rim, m->rim);
    if (inside.width <= m->meter || inside.height <= m->strip)
        return (xp_pane_place){0};
    place.strip = xp_rect_cut_bottom(&inside, m->strip);
    place.meter = xp_rect_cut_right(&inside, m->meter);
    place.picture = xp_canvas_fit(inside, m->shape);
    return place;
}

static void plan_grid(xp_wall_plan *plan, const xp_wall *wall, const struct measures *m)
{
    int width = m->room.width / wall->columns / 2 * 2;
    while (width > 0 && cell_height(m, width) * wall->rows > m->room.height)
        width -= 2;
    int height = cell_height(m, width);
    int left = m->room.x + (m->room.width - width * wall->columns) / 4 * 2;
    int top = m->room.y + (m->room.height - height * wall->rows) / 2;
    for (int i = 0; i < wall->count; i++) {
        const xp_pane *pane = &wall->panes[i];
        plan->places[i] =
            furnish(m, (xp_rect){left + (pane->column - 1) * width, top + (pane->row - 1) * height,
                                 pane->width * width, pane->height * height});
    }
}

/* Two large cells over rows of small ones, the same width in all. */
struct stack {
    int columns, rows;
    int small, large; /* widths */
    int height;
};

static struct stack widest_stack(const struct measures *m, int count, int columns)
{
    struct stack stack = {columns, (count + columns - 1) / columns};
    for (stack.small = m->room.width / columns / 2 * 2; stack.small > 0; stack.small -= 2) {
        stack.large = stack.small * columns / 4 * 2;
        stack.height = cell_height(m, stack.large) + stack.rows * cell_height(m, stack.small);
        if (stack.height <= m->room.height)
            return stack;
    }
    return (struct stack){columns};
}

/* The large panes count for more, and full rows look better than ragged ones. */
static double merit(struct stack stack, int count)
{
    double filled = stack.rows > 1 ? (double)count / (stack.rows * stack.columns) : 1;
    return stack.large * sqrt(stack.small * filled) * (count % stack.columns ? 1 : 1.05);
}

static void plan_auto(xp_wall_plan *plan, const xp_wall *wall, const struct measures *m)
{
    int count = wall->count - 2;
    struct stack best = widest_stack(m, count, 2);
    for (int columns = 3; columns <= 2 * XP_GRID_MAX; columns++) {
        struct stack stack = widest_stack(m, count, columns);
        if (merit(stack, count) > merit(best, count))
            best = stack;
    }
    int left = m->room.x + (m->room.width - best.small * best.columns) / 4 * 2;
    int top = m->room.y + (m->room.height - best.height) / 2;
    int large_height = cell_height(m, best.large), height = cell_height(m, best.small);
    int right = left + best.small * best.columns - best.large;
    plan->places[0] = furnish(m, (xp_rect){left, top, best.large, large_height});
    plan->places[1] = furnish(m, (xp_rect){right, top, best.large, large_height});
    if (best.rows == 1)
        left += (best.columns - count) * best.small / 4 * 2;
    for (int i = 0; i < count; i++)
        plan->places[2 + i] = furnish(m, (xp_rect){left + i % best.columns * best.small,
                                                   top + large_height + i / best.columns * height,
                                                   best.small, height});
}

void xp_wall_plan_make(xp_wall_plan *plan, const xp_wall *wall, bool meters, int width, int height,
                       double shape)
{
    double unit = plan->unit = xp_unit_for(width, height);
    struct measures m = {
        .shape = shape,
        .gap = even_pixels(unit, 6),
        .rim = even_pixels(unit, 4),
        .meter = meters ? XP_METER_STEPS * even_pixels(unit, 2) : 0,
        .strip = xp_pixels(unit, 26),
        .room = {0, 0, width / 2 * 2, height},
    };
    plan->figures = xp_rect_cut_bottom(&m.room, xp_pixels(unit, 48));
    plan->notices = xp_rect_cut_bottom(&m.room, xp_pixels(unit, 30));
    /* Each cell has its gap to the right and below. */
    xp_rect_cut_left(&m.room, m.gap);
    xp_rect_cut_top(&m.room, m.gap);
    if (wall->columns)
        plan_grid(plan, wall, &m);
    else
        plan_auto(plan, wall, &m);
}
