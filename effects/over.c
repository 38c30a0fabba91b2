/* Laying a key over a picture, which is read only where the key lets it through. */
#include "effects/key.h"

enum {
    UNDER,
    KEY
};

/* One row of a key, parted into where it is clear, solid, or in between. */
struct cut_row {
    xp_span span;
    xp_line line;
    int run_count;
    xp_run runs[XP_RUNS_MAX];
};

static void pull_cut_row(struct cut_row *cut, const xp_node *key, xp_scratch *scratch, int row,
                         xp_span span)
{
    cut->span = xp_node_extent(key, row, span);
    cut->line = xp_scratch_line(scratch, xp_span_length(cut->span), true);
    cut->run_count = 0;
    if (cut->span.end == cut->span.start)
        return;
    xp_cover covers[XP_RUNS_MAX];
    xp_pull(key, *scratch, row, cut->span, cut->line);
    scratch->raster->kernels->survey(covers, cut->line, xp_span_length(cut->span));
    cut->run_count = xp_runs_join(cut->runs, covers, cut->span);
}

/* The next run that the key has a part in; after the last, an empty one at the end of the span. */
static xp_run next_keyed_run(const struct cut_row *cut, int *index, xp_span span)
{
    while (*index < cut->run_count && cut->runs[*index].cover == XP_COVER_OUTSIDE)
        ++*index;
    return *index < cut->run_count ? cut->runs[(*index)++] : (xp_run){{span.end, span.end}};
}

static void pull_keyed_run(const xp_node *node, xp_scratch scratch, int row,
                           const struct cut_row *cut, xp_run run, xp_line out)
{
    xp_line key = xp_line_from(cut->line, run.span.start - cut->span.start);
    if (run.cover == XP_COVER_INSIDE) {
        xp_line_copy(out, key, xp_span_length(run.span));
    } else if (run.cover == XP_COVER_EDGE) {
        xp_pull(node->inputs[UNDER], scratch, row, run.span, out);
        scratch.raster->kernels->over(out, key, xp_span_length(run.span));
    }
}

static void pull_over(const xp_node *node, xp_scratch scratch, int row, xp_span span, xp_line out)
{
    struct cut_row cut;
    pull_cut_row(&cut, node->inputs[KEY], &scratch, row, span);
    for (int x = span.start, index = 0; x < span.end;) {
        xp_run run = next_keyed_run(&cut, &index, span);
        xp_pull(node->inputs[UNDER], scratch, row, (xp_span){x, run.span.start},
                xp_line_from(out, x - span.start));
        if (run.span.start < span.end)
            pull_keyed_run(node, scratch, row, &cut, run,
                           xp_line_from(out, run.span.start - span.start));
        x = run.span.end;
    }
}

static void draw_over(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                      const xp_targets *targets)
{
    struct cut_row cut;
    pull_cut_row(&cut, node->inputs[KEY], &scratch, row, span);
    for (int x = span.start, index = 0; x < span.end;) {
        xp_run run = next_keyed_run(&cut, &index, span);
        xp_draw(node->inputs[UNDER], scratch, row, (xp_span){x, run.span.start}, targets);
        x = run.span.end;
        if (run.span.start == span.end)
            break;
        xp_scratch rest = scratch;
        xp_line line = xp_line_from(cut.line, run.span.start - cut.span.start);
        if (run.cover == XP_COVER_EDGE) {
            line = xp_scratch_line(&rest, xp_span_length(run.span), false);
            pull_keyed_run(node, rest, row, &cut, run, line);
        }
        xp_draw_line(scratch.raster, line, row, run.span, targets);
    }
}

xp_node *xp_key_over(xp_plan *plan, xp_node *under, xp_node *key)
{
    if (!key->keyed)
        return key;
    xp_node *over = xp_plan_add(plan, sizeof *over,
                                (xp_node){pull_over, {under, key}, under->keyed, .cost = 1});
    over->bounds = xp_rect_enclose(under->bounds, key->bounds);
    over->draw = under->keyed ? NULL : draw_over;
    return over;
}
