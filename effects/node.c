#include "effects/node.h"

#include <assert.h>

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

void xp_survey_node(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                    xp_cover *covers)
{
    if (node->survey) {
        node->survey(node, scratch, row, span, covers);
        return;
    }
    for (int block = 0; block < xp_span_blocks(span); block++)
        covers[block] = XP_COVER_INSIDE;
}

void xp_draw_line(const xp_raster *raster, xp_line line, int row, xp_span span,
                  const xp_targets *targets)
{
    for (int i = 0; i < targets->count; i++)
        xp_pack_row(raster->kernels, targets->frames[i], raster->row_step > 1, row, span, line,
                    xp_line_from(targets->carried[i], span.start));
}

/* The processor does not see a field's next row coming, and stores that miss wait in single file.
 */
static void pull_into_frame(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                            xp_frame *frame)
{
    int next = row + scratch.raster->row_step;
    for (int plane = 0; plane <= XP_PLANE_CR && next < frame->height; plane++) {
        const uint8_t *end = xp_samples_at(frame, plane, next, span.end);
        for (uint8_t *at = xp_samples_at(frame, plane, next, span.start); at < end; at += ALIGNMENT)
            __builtin_prefetch(at, 1);
    }
    xp_pull(node, scratch, row, span, xp_line_from(xp_line_of_frame(frame, row), span.start));
}

void xp_draw_pulled(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                    const xp_targets *targets)
{
    if (targets->count == 1 && targets->frames[0]->layout == XP_LAYOUT_WORKING) {
        pull_into_frame(node, scratch, row, span, targets->frames[0]);
        return;
    }
    xp_line line = xp_scratch_line(&scratch, xp_span_length(span), false);
    xp_pull(node, scratch, row, span, line);
    xp_draw_line(scratch.raster, line, row, span, targets);
}

void xp_draw(const xp_node *node, xp_scratch scratch, int row, xp_span span,
             const xp_targets *targets)
{
    if (span.end == span.start)
        return;
    if (!node->frame && node->draw)
        node->draw(node, scratch, row, span, targets);
    else if (!node->frame || targets->count > 1 ||
             !xp_copy_row(scratch.raster->kernels, targets->frames[0], node->frame, row, span))
        xp_draw_pulled(node, scratch, row, span, targets);
}
