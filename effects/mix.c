#include "effects/mix.h"

#include <sys/param.h>

#include "effects/packing.h"

enum law {
    LINEAR,
    ADDITIVE,
    NON_ADDITIVE
};

struct mix {
    xp_node node;
    enum law law;
    int16_t share_of_a, share_of_b;
};

static void pull_mix_of_bytes(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                              xp_line out)
{
    const xp_kernels *k = scratch.raster->kernels;
    xp_bytes a = xp_bytes_of(node->inputs[0]->frame, row, span),
             b = xp_bytes_of(node->inputs[1]->frame, row, span);
    int pixels = xp_span_length(span), share = ((const struct mix *)node)->share_of_b;
    k->widen_mix_8(out.y, a.at[0], b.at[0], pixels, XP_LEVEL_LUMA_ZERO, share);
    k->widen_mix_8(out.cb, a.at[1], b.at[1], pixels / 2, XP_LEVEL_CHROMA_ZERO, share);
    k->widen_mix_8(out.cr, a.at[2], b.at[2], pixels / 2, XP_LEVEL_CHROMA_ZERO, share);
}

static void draw_mix_of_bytes(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                              const xp_targets *targets)
{
    if (!xp_target_takes_bytes(targets)) {
        xp_draw_pulled(node, scratch, row, span, targets);
        return;
    }
    const struct mix *mix = (const struct mix *)node;
    const xp_kernels *k = scratch.raster->kernels;
    xp_bytes a = xp_bytes_of(node->inputs[0]->frame, row, span),
             b = xp_bytes_of(node->inputs[1]->frame, row, span);
    xp_bytes out = xp_bytes_of(targets->frames[0], row, span);
    int pixels = xp_span_length(span);
    if (mix->law == NON_ADDITIVE)
        k->non_additive_8(out.at, a.at, b.at, pixels, mix->share_of_a, mix->share_of_b);
    for (int plane = 0; mix->law == LINEAR && plane < 3; plane++)
        k->mix_8(out.at[plane], a.at[plane], b.at[plane], plane ? pixels / 2 : pixels,
                 mix->share_of_b);
}

static void pull_mix(const xp_node *node, xp_scratch scratch, int row, xp_span span, xp_line out)
{
    const struct mix *mix = (const struct mix *)node;
    const xp_kernels *k = scratch.raster->kernels;
    int pixels = xp_span_length(span);
    xp_pull(node->inputs[0], scratch, row, span, out);
    xp_line b = xp_scratch_line(&scratch, pixels, false);
    xp_pull(node->inputs[1], scratch, row, span, b);
    if (mix->law == ADDITIVE) {
        k->full_additive(out, b, pixels, mix->share_of_a, mix->share_of_b);
    } else if (mix->law == NON_ADDITIVE) {
        k->non_additive(out, b, pixels, mix->share_of_a, mix->share_of_b);
    } else {
        k->mix(out.y, b.y, pixels, mix->share_of_b);
        k->mix(out.cb, b.cb, pixels / 2, mix->share_of_b);
        k->mix(out.cr, b.cr, pixels / 2, mix->share_of_b);
    }
}

static xp_node *add_mix(xp_plan *plan, enum law law, xp_node *a, xp_node *b, double share_of_a,
                        double share_of_b)
{
    if (share_of_a <= 0 || share_of_b <= 0)
        return share_of_b <= 0 ? xp_fade(plan, a, share_of_a) : xp_fade(plan, b, share_of_b);
    struct mix *mix = xp_plan_add(plan, sizeof *mix, (xp_node){pull_mix, {a, b}, .cost = 1});
    mix->law = law;
    mix->share_of_a = xp_gain_from_share(share_of_a);
    mix->share_of_b = xp_gain_from_share(share_of_b);
    if (xp_node_reads_bytes(&mix->node) && law == LINEAR)
        mix->node.pull = pull_mix_of_bytes;
    if (xp_node_reads_bytes(&mix->node) && law != ADDITIVE)
        mix->node.draw = draw_mix_of_bytes;
    return &mix->node;
}

xp_node *xp_mix(xp_plan *plan, xp_node *a, xp_node *b, double share_of_b)
{
    return a == b ? a : add_mix(plan, LINEAR, a, b, 1 - share_of_b, share_of_b);
}

xp_node *xp_mix_additive(xp_plan *plan, xp_node *a, xp_node *b, double share_of_a,
                         double share_of_b)
{
    return add_mix(plan, ADDITIVE, a, b, share_of_a, share_of_b);
}

xp_node *xp_mix_non_additive(xp_plan *plan, xp_node *a, xp_node *b, double share_of_a,
                             double share_of_b)
{
    return add_mix(plan, NON_ADDITIVE, a, b, share_of_a, share_of_b);
}

struct fade {
    xp_node node;
    int16_t share;
};

static void pull_fade(const xp_node *node, xp_scratch scratch, int row, xp_span span, xp_line out)
{
    int share = ((const struct fade *)node)->share, pixels = xp_span_length(span);
    const xp_kernels *k = scratch.raster->kernels;
    xp_pull(node->inputs[0], scratch, row, span, out);
    k->scale(out.y, pixels, share);
    k->scale(out.cb, pixels / 2, share);
    k->scale(out.cr, pixels / 2, share);
    if (out.alpha)
        k->scale(out.alpha, pixels, share);
}

static xp_node *add_fade(xp_plan *plan, xp_node *input, double share, bool keyed)
{
    struct fade *fade =
        xp_plan_add(plan, sizeof *fade, (xp_node){pull_fade, {input}, keyed, .cost = 1});
    fade->share = xp_gain_from_share(share);
    return &fade->node;
}

xp_node *xp_fade(xp_plan *plan, xp_node *picture, double share)
{
    if (share <= 0)
        return xp_plan_colour(plan, (xp_colour){0});
    return share >= 1 ? xp_flatten(plan, picture) : add_fade(plan, picture, share, false);
}

static void survey_fade(const xp_node *node, xp_scratch scratch, int row, xp_span span,
                        xp_cover *covers)
{
    xp_survey_node(node->inputs[0], scratch, row, span, covers);
    for (int block = 0; block < xp_span_blocks(span); block++)
        covers[block] = MIN(covers[block], XP_COVER_EDGE);
}

xp_node *xp_fade_key(xp_plan *plan, xp_node *key, double share)
{
    if (share >= 1)
        return key;
    xp_node *faded = add_fade(plan, key, share, true);
    faded->bounds = key->bounds;
    faded->survey = xp_node_can_be_surveyed(key) ? survey_fade : NULL;
    return faded;
}

xp_node *xp_flatten(xp_plan *plan, xp_node *key)
{
    return key->keyed ? add_fade(plan, key, 1, false) : key;
}
