/* The loops of loops.h, written once. Include one of effects/kernels/lanes_*.h first. */
#pragma once

#include "engine/composite/loops.h"

static void weigh(int16_t *out, const int16_t *const *rows, const int16_t *shares, int taps, int n)
{
    for (int i = 0; i < n; i += LANES) {
        lanes sum = lanes_set(0);
        for (int t = 0; t < taps; t++)
            sum = lanes_add(sum, lanes_scale(lanes_load(rows[t] + i), lanes_set(shares[t])));
        lanes_store(out + i, sum);
    }
}

static inline lanes chroma_share(lanes cb, lanes cr, const int16_t shares[2])
{
    return lanes_add(lanes_scale(cb, lanes_set(shares[0])), lanes_scale(cr, lanes_set(shares[1])));
}

static void rematrix(xp_line line, int pixels, const int16_t shares[3][2])
{
    for (int i = 0; i < pixels / 2; i += LANES) {
        lanes cb = lanes_load(line.cb + i), cr = lanes_load(line.cr + i), even, odd;
        lanes here = chroma_share(cb, cr, shares[0]);
        lanes next =
            chroma_share(lanes_load(line.cb + i + 1), lanes_load(line.cr + i + 1), shares[0]);
        lanes_load_pairs(line.y + 2 * i, &even, &odd);
        lanes_store_pairs(line.y + 2 * i, lanes_add(even, here),
                          lanes_add(odd, lanes_shift_right(lanes_add(here, next), 1)));
        lanes_store(line.cb + i, lanes_add(cb, chroma_share(cb, cr, shares[1])));
        lanes_store(line.cr + i, lanes_add(cr, chroma_share(cb, cr, shares[2])));
    }
}

static inline reals between(reals v, float low, float high)
{
    return reals_min(reals_max(v, reals_set(low)), reals_set(high));
}

/* Works on differences from the middle sample, so that a flat colour passes unchanged. */
static inline lanes filter_chroma(const int16_t *at, const lanes shares[XP_STEER_REACH])
{
    lanes sum = lanes_load(at), twice = lanes_add(sum, sum);
#pragma GCC unroll 3
    for (int t = 1; t <= XP_STEER_REACH; t++) {
        lanes sides = lanes_add(lanes_load(at - t), lanes_load(at + t));
        sum = lanes_add(sum, lanes_scale(lanes_sub(sides, twice), shares[t - 1]));
    }
    return sum;
}

static inline lanes blend(lanes cb, int cb_gain, lanes cr, int cr_gain)
{
    return lanes_add(lanes_gain(cb, lanes_set(cb_gain)), lanes_gain(cr, lanes_set(cr_gain)));
}

static void steer(xp_quadrature out, const int16_t *cb, const int16_t *cr, int n,
                  const int16_t shares[XP_STEER_REACH], xp_steering steering)
{
    const lanes taps[] = {lanes_set(shares[0]), lanes_set(shares[1]), lanes_set(shares[2])};
    for (int i = 0; i < n; i += LANES) {
        lanes blue = filter_chroma(cb + i, taps), red = filter_chroma(cr + i, taps);
        lanes_store(out.sine + i, blend(blue, steering.cb_sine, red, steering.cr_sine));
        lanes_store(out.cosine + i, blend(blue, steering.cb_cosine, red, steering.cr_cosine));
    }
}

static void legalise(xp_baseband line, int n, const xp_levels *levels)
{
    const xp_levels l = *levels;
    const reals gain = reals_set((float)l.luma_gain / 4096);
    for (int i = 0; i < n; i += REALS) {
        reals luma = reals_load_levels(line.luma + i) * gain + reals_set(l.black);
        luma = between(luma, l.luma_low, l.luma_high);
        reals room = reals_min(reals_set(l.legal_high) - luma, luma - reals_set(l.legal_low));
        reals a = reals_load_levels(line.chroma.sine + i);
        reals b = reals_load_levels(line.chroma.cosine + i);
        reals peak = reals_max(reals_sqrt(a * a + b * b) * reals_set(2), reals_set(1));
        reals share = between(room / peak, 0, 1);
        reals_store_levels(line.chroma.sine + i, a * share);
        reals_store_levels(line.chroma.cosine + i, b * share);
    }
}

static void modulate(int16_t *out, int16_t *chroma, xp_baseband in, const int16_t *sine,
                     const int16_t *cosine, int n, const xp_levels *levels)
{
    const lanes gain = lanes_set(levels->luma_gain), black = lanes_set(levels->black);
    const lanes low = lanes_set(levels->luma_low), high = lanes_set(levels->luma_high);
    for (int i = 0; i < n; i += LANES) {
        lanes luma = lanes_add(lanes_gain(lanes_load(in.luma + i), gain), black);
        luma = lanes_min(lanes_max(luma, low), high);
        lanes half =
            lanes_add(lanes_scale(lanes_load(in.chroma.sine + i), lanes_load(sine + i)),
                      lanes_scale(lanes_load(in.chroma.cosine + i), lanes_load(cosine + i)));
        if (chroma)
            lanes_store(chroma + i, lanes_add(half, half));
        else
            luma = lanes_add(lanes_add(luma, half), half);
        lanes_store(out + i, luma);
    }
}
