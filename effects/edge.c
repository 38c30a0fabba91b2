#include "effects/edge.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "effects/key.h"
#include "effects/mix.h"

#define WIDEST 0.02 /* of the picture's height; in pixels it must stay under XP_BLOCK */

const xp_field xp_edge_fields[] = {
    {"type", XP_CHOICE, XP_AT(xp_edge_settings, type),
     "A border round the key, a shadow below and to its right, or the border alone", "none",
     .choices = (const char *const[]){"none", "border", "shadow", "outline", NULL}},
    {"width", XP_REAL, XP_AT(xp_edge_settings, width),
     "Width of the edge; 1 is a fiftieth of the picture's height", "0.25", 0, 1},
    {"colour", XP_COLOUR, XP_AT(xp_edge_settings, colour), "Colour of the edge", "#000000"},
    {"opacity", XP_REAL, XP_AT(xp_edge_settings, opacity), "How solid the edge is", "1", 0, 1},
    {0},
};

/* The edge's alpha alone; its colour planes are left for xp_key_paint to fill. */
struct spread {
    xp_node node;
    xp_edge_type type;
    int across, down; /* pixels; `down` is a whole number of the raster's rows */
};

/* A row of the key's alpha, for the span and a block to each side; transparent off the picture. */
static int16_t *pull_alpha(const xp_node *key, xp_scratch *scratch, int row, xp_span span)
{
    int pixels = xp_span_length(span) + 2 * XP_BLOCK, origin = span.start - XP_BLOCK;
    int width = scratch->raster->format.width;
    xp_line line = xp_scratch_line(scratch, pixels, true);
    memset(line.alpha, 0, (size_t)pixels * sizeof(int16_t));
    xp_span wanted = xp_span_covering(origin, origin + pixels, xp_raster_span(scratch->raster));
    wanted = xp_node_extent(key, row, wanted);
    xp_pull(key, *scratch, row, wanted, xp_line_from(line, wanted.start - origin));
    if (wanted.end > width)
        memset(line.alpha + width - origin, 0, (size_t)(wanted.end - width) * sizeof(int16_t));
    return line.alpha;
}

static void add_row(int16_t *grown, const xp_node *key, xp_scratch scratch, int row, xp_span span)
{
    const int16_t *alpha = pull_alpha(key, &scratch, row, span);
    scratch.raster->kernels->maximum(grown, grown, alpha, xp_span_length(span) + 2 * XP_BLOCK);
}

/* By one pixel each way. `row` has a sample to spare at each end. */
static void widen(const xp_kernels *k, int16_t *row, int16_t *spare, int n)
{
    k->maximum(spare, row - 1, row + 1, n);
    k->maximum(row, row, spare, n);
}

/* The greatest alpha within an ellipse. Rows join from the middle outwards, so each is widened by
 * just the steps that remain: the ellipse's half width at that height. */
static void grow(const struct spread *spread, xp_scratch scratch, int row, xp_span span,
                 int16_t *out)
{
    const xp_kernels *k = scratch.raster->kernels;
    int n = xp_span_length(span) + 2 * XP_BLOCK, step = scratch.raster->row_step;
    int16_t *grown = xp_scratch_plane(&scratch, n + 2 * XP_BLOCK);
    int16_t *spare = xp_scratch_plane(&scratch, n);
    k->fill(grown, n + 2 * XP_BLOCK, 0);
    grown += XP_BLOCK;
    for (int rise = 0, reach = spread->across; rise <= spread->down; rise += step) {
        add_row(grown, spread->node.inputs[0], scratch, row - rise, span);
        if (rise)
            add_row(grown, spread->node.inputs[0], scratch, row + rise, span);
        double height = (rise + step) / (spread->down + 0.5);
        int next_reach = height < 1 ? (int)((spread->across + 0.5) * sqrt(1 - height * height)) : 0;
        for (; reach > next_reach; reach--)
            widen(k, grown, spare, n);
    }
    memcpy(out, grown + XP_BLOCK, (size_t)xp_span_length(span) * sizeof *out);
}

static void pull_spread(const xp_node *node, xp_scratch scratch, int row, xp_span span, xp_line out)
{
    const struct spread *spread = (const struct spread *)node;
    int pixels = xp_span_length(span);
    if (spread->type == XP_EDGE_SHADOW) {
        const int16_t *above = pull_alpha(node->inputs[0], &scratch, row - spread->down, span);
        memcpy(out.alpha, above + XP_BLOCK - spread->across, (size_t)pixels * sizeof *above);
        return;
    }
    grow(spread, scratch, row, span, out.alpha);
    if (spread->type == XP_EDGE_OUTLINE) {
        const int16_t *own = pull_alpha(node->inputs[0], &scratch, row, span);
        scratch.raster->kernels->accumulate(out.alpha, own + XP_BLOCK, pixels, INT16_MIN);
    }
}

static xp_node *add_spread(xp_plan *plan, xp_node *key, const xp_edge_settings *settings)
{
    const xp_raster *raster = xp_plan_raster(plan);
    double rows = settings->width * WIDEST * raster->format.height;
    struct spread *spread =
        xp_plan_add(plan, sizeof *spread, (xp_node){pull_spread, {key}, true, .cost = 4});
    spread->type = settings->type;
    spread->down = MAX((int)lround(rows / raster->row_step), 1) * raster->row_step;
    spread->across = (int)lround(rows / xp_ratio_value(raster->format.pixel_aspect));
    spread->across = MIN(MAX(spread->across, 1), XP_BLOCK - 1);
    if (settings->type != XP_EDGE_SHADOW)
        spread->node.fan = 2 * spread->down / raster->row_step + 2;
    xp_rect reach = {key->bounds.x - spread->across, key->bounds.y - spread->down,
                     key->bounds.width + 2 * spread->across, key->bounds.height + 2 * spread->down};
    spread->node.bounds = xp_rect_intersect(spread->node.bounds, reach);
    return &spread->node;
}

xp_node *xp_edge(xp_plan *plan, xp_node *key, const xp_edge_settings *settings)
{
    if (settings->type == XP_EDGE_NONE ||
        (settings->width == 0 && settings->type != XP_EDGE_OUTLINE))
        return key;
    xp_colour colour =
        xp_colour_from_rgb(xp_rgb_from_hex(settings->colour), xp_plan_raster(plan)->format.matrix);
    xp_node *edge = xp_key_paint(plan, add_spread(plan, key, settings), colour);
    edge = xp_fade_key(plan, edge, settings->opacity);
    return settings->type == XP_EDGE_OUTLINE ? edge : xp_key_over(plan, edge, key);
}
