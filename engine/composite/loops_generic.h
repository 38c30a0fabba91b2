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

static inline void store_samples(int16_t *to, reals v)
{
    reals_store_levels(to, reals_floor(between(v, INT16_MIN, INT16_MAX) + reals_set(0.5F)));
}

/* How much of its chroma a sample may keep, for the envelope to stay within the limits. */
static inline reals legal_share(reals luma, reals a, reals b, const xp_modulation *recipe)
{
    reals room =
        reals_min(reals_set(recipe->legal_high) - luma, luma - reals_set(recipe->legal_low));
    return between(room / reals_max(reals_sqrt(a * a + b * b), reals_set(1)), 0, 1);
}

static void modulate(int16_t *out, int16_t *chroma, xp_line in, const float *sine,
                     const float *cosine, int n, const xp_modulation *recipe)
{
    const xp_modulation r = *recipe;
    for (int i = 0; i < n; i += REALS) {
        reals cb = reals_load_levels(in.cb + i), cr = reals_load_levels(in.cr + i);
        reals luma = reals_load_levels(in.y + i) * reals_set(r.luma_gain) + reals_set(r.black);
        luma = between(luma, r.luma_low, r.luma_high);
        reals a = cb * reals_set(r.cb_sine) + cr * reals_set(r.cr_sine);
        reals b = cb * reals_set(r.cb_cosine) + cr * reals_set(r.cr_cosine);
        reals colour = a * reals_load(sine + i) + b * reals_load(cosine + i);
        if (r.legalise)
            colour = colour * legal_share(luma, a, b, &r);
        if (chroma)
            store_samples(chroma + i, colour);
        else
            luma = luma + colour;
        store_samples(out + i, luma);
    }
}
