/* Kernels that cut mattes from pictures. Include after one of the lanes_*.h. */
#pragma once

#include "effects/kernels/generic/blends.h"
#include "matrix/signal/format.h"

static inline lanes twice(lanes v)
{
    return lanes_add(v, v);
}

static inline lanes up_ramp(lanes level, xp_ramp ramp)
{
    lanes within =
        lanes_clamp(lanes_sub(level, lanes_set(ramp.low)), lanes_set(0), lanes_set(ramp.range));
    return twice(lanes_scale(lanes_shift_left(within, ramp.shift), lanes_set(ramp.share)));
}

static void ramp(int16_t *matte, const int16_t *levels, int n, xp_ramp shape)
{
    for (int i = 0; i < n; i += LANES) {
        lanes rising = up_ramp(lanes_load(levels + i), shape);
        lanes_store(matte + i, shape.invert ? complement(rising) : rising);
    }
}

static inline lanes dot(lanes a, int share_of_a, lanes b, int share_of_b)
{
    return lanes_add(lanes_scale(a, lanes_set(share_of_a)), lanes_scale(b, lanes_set(share_of_b)));
}

/* A pixel is taken to be foreground plus some amount of backing. That amount is how far its chroma
 * lies inside a wedge around the backing's hue; taking it away leaves the foreground's own chroma.
 * Stores that chroma, and gives the luma that came with the backing. */
static inline lanes remove_backing(int16_t *out_cb, int16_t *out_cr, lanes cb, lanes cr,
                                   const xp_chroma_recipe *r)
{
    const lanes none = lanes_set(0);
    lanes along = dot(cb, r->toward_cb, cr, r->toward_cr);
    lanes aside = lanes_abs(dot(cr, r->toward_cb, cb, -r->toward_cr));
    lanes backing = lanes_max(lanes_sub(along, lanes_gain(aside, lanes_set(r->narrowness))), none);
    lanes removed = between(backing, lanes_max(along, none), lanes_set(r->spill));
    lanes_store(out_cb, lanes_sub(cb, lanes_scale(removed, lanes_set(r->toward_cb))));
    lanes_store(out_cr, lanes_sub(cr, lanes_scale(removed, lanes_set(r->toward_cr))));
    return lanes_gain(backing, lanes_set(r->luma_per_chroma));
}

/* A shadow is backing with nothing in front of it: plenty of the one, and no luma left over. */
static inline lanes clear_shadow(lanes alpha, lanes left_over, int removal)
{
    lanes substance = lanes_shift_left(lanes_min(lanes_abs(left_over), lanes_set(2047)), 4);
    lanes shadow = lanes_scale(twice(twice(complement(alpha))), complement(substance));
    return lanes_sub(alpha, lanes_scale(alpha, lanes_scale(shadow, lanes_set(removal))));
}

/* What is nearly clear can carry little light, which keeps the backing's noise off the background.
 */
static inline lanes limit_by_alpha(lanes level, lanes alpha)
{
    return lanes_clamp(level, lanes_sub(lanes_set(0), alpha), alpha);
}

/* Turns *y into the foreground's luma, and gives its alpha. */
static inline lanes key_luma(lanes *y, lanes backing, lanes light, const xp_chroma_recipe *r)
{
    /* No pixel holds more backing than it has light for: this finds strands finer than chroma. */
    backing = lanes_min(backing, lanes_add(*y, lanes_set(r->noise)));
    lanes alpha = complement(up_ramp(lanes_scale(backing, light), r->clearness));
    lanes left_over = lanes_sub(*y, lanes_max(backing, lanes_set(0)));
    if (r->shadow_removal)
        alpha = clear_shadow(alpha, left_over, r->shadow_removal);
    *y = limit_by_alpha(left_over, alpha);
    return alpha;
}

static void chroma_key(xp_line out, xp_line in, int pixels, const xp_chroma_recipe *recipe,
                       xp_light_row light)
{
    const xp_chroma_recipe r = *recipe;
    const int n = pixels / 2;
    int16_t backing[XP_WIDTH_MAX / 2 + LANES], unused[LANES];
    lanes_store(backing + n,
                remove_backing(unused, unused, lanes_set(in.cb[n]), lanes_set(in.cr[n]), &r));
    for (int i = 0; i < n; i += LANES)
        lanes_store(backing + i, remove_backing(out.cb + i, out.cr + i, lanes_load(in.cb + i),
                                                lanes_load(in.cr + i), &r));

    for (int i = 0; i < n; i += LANES) {
        lanes evening = lanes_add(lanes_add(lanes_set(light.base), lanes_load(light.by_column + i)),
                                  load_scaled(light.across + i, light.twist));
        lanes here = lanes_load(backing + i), next = lanes_load(backing + i + 1), even, odd;
        lanes_load_pairs(in.y + 2 * i, &even, &odd);
        lanes even_alpha = key_luma(&even, here, evening, &r);
        lanes odd_alpha = key_luma(&odd, lanes_average(here, next), evening, &r);
        lanes_store_pairs(out.y + 2 * i, even, odd);
        lanes_store_pairs(out.alpha + 2 * i, even_alpha, odd_alpha);
        lanes shared = lanes_shift_right(lanes_average(even_alpha, odd_alpha), 1);
        lanes_store(out.cb + i, limit_by_alpha(lanes_load(out.cb + i), shared));
        lanes_store(out.cr + i, limit_by_alpha(lanes_load(out.cr + i), shared));
    }
}
