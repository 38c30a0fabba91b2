#include "effects/node.h"

#include <assert.h>
#include <sys/param.h>

#include "effects/packing.h"

enum {
    ALIGNMENT = 64
};

void *xp_scratch_take(xp_scratch *scratch, size_t bytes)
{
    void *taken = scratch->next;
    scratch->next += (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    assert(scratch->next <= scratch->end);
    return taken;
}

int16_t *xp_scratch_plane(xp_scratch *scratch, int samples)
{
    return xp_scratch_take(scratch, (size_t)samples * sizeof(int16_t));
}

xp_line xp_scratch_line(xp_scratch *scratch, int pixels, bool alpha)
{
    int16_t *y = xp_scratch_plane(scratch, (alpha ? 3 : 2) * pixels);
    return (xp_line){y, y + pixels, y + pixels + pixels / 2, alpha ? y + 2 * pixels : NULL};
}

xp_span xp_node_extent(const xp_node *node, int row, xp_span span)
{
    xp_rect bounds = node->bounds;
    bool crosses = row >= bounds.y && row < bounds.y + bounds.height;
    return xp_span_covering(bounds.x, crosses ? bounds.x + bounds.width : bounds.x, span);
}

static void pull_within_bounds(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                               xp_line out)
{
    const xp_raster *raster = scratch.raster;
    if (!node->keyed && out.alpha) {
        raster->kernels->fill(out.alpha, xp_span_length(span), XP_OPAQUE);
        out.alpha = NULL;
    }
    if (node->frame) {
        xp_unpack_row(raster->kernels, node->frame, raster->row_step > 1, row, span, out);
        return;
    }
    if (node->keyed && !out.alpha)
        out.alpha = xp_scratch_plane(&scratch, xp_span_length(span));
    node->pull(node, scratch, row, span, out);
}

void xp_pull(const xp_node *node, xp_scratch scratch, int row, xp_span span, xp_line out)
{
    xp_span inside = xp_node_extent(node, row, span);
    if (inside.start > span.start)
        xp_line_clear(out, inside.start - span.start);
    if (inside.end > inside.start)
        pull_within_bounds(node, scratch, row, inside,
                           xp_line_from(out, inside.start - span.start));
    if (span.end > inside.end)
        xp_line_clear(xp_line_from(out, inside.end - span.start), span.end - inside.end);
}

xp_rect xp_rect_intersect(xp_rect a, xp_rect b)
{
    int x = MAX(a.x, b.x), width = MIN(a.x + a.width, b.x + b.width) - x;
    int y = MAX(a.y, b.y), height = MIN(a.y + a.height, b.y + b.height) - y;
    return width > 0 && height > 0 ? (xp_rect){x, y, width, height} : (xp_rect){0};
}

xp_rect xp_rect_enclose(xp_rect a, xp_rect b)
{
    if (!a.width || !b.width)
        return a.width ? a : b;
    int x = MIN(a.x, b.x), y = MIN(a.y, b.y);
    return (xp_rect){x, y, MAX(a.x + a.width, b.x + b.width) - x,
                     MAX(a.y + a.height, b.y + b.height) - y};
}
