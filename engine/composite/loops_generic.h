/* The loops of loops.h, written once, in the words of effects/kernels/lanes_c.h and loops.c. */
#pragma once

#include "engine/composite/loops.h"

enum {
    WRITE_AHEAD = 1024 /* samples, or about a line: a frame of them outgrows the nearer caches */
};

/* Bow and twist are filters of the slope, so that a flat row passes unchanged. The taps, in
 * 32768ths at each distance from the middle, are a minimax fit of the curves to sine waves, with an
 * error of 0.3% at low frequencies that rises as the square of frequency to 2.5% at 5.8 MHz. This
 * takes half the arithmetic of a 16-tap polyphase filter that is as good. */
static void fit_curves(xp_curves curves, int n)
{
    static const int16_t bows[XP_CURVE_REACH] = {8661, -4469, 2700, -1809, 1119, -807, 433, -434};
    static const int16_t twists[] = {-9572, 6338, -1552};
    for (int i = -XP_LOOP_GROUP / 2; i < n + XP_LOOP_GROUP / 2; i += LANES)
        lanes_store(curves.slope + i,
                    lanes_sub(lanes_load(curves.level + i + 1), lanes_load(curves.level + i)));
    for (int i = 0; i < n; i += LANES) {
        const int16_t *slope = curves.slope + i;
        lanes bow = lanes_set(0), twist = lanes_scale(lanes_load(slope), lanes_set(twists[0]));
#pragma GCC unroll 8
        for (int t = 1; t <= XP_CURVE_REACH; t++) {
            lanes before = lanes_load(slope - t), after = lanes_load(slope + t);
            bow = lanes_add(bow, lanes_scale(lanes_sub(before, after), lanes_set(bows[t - 1])));
            if (t <= 2)
                twist =
                    lanes_add(twist, lanes_scale(lanes_add(before, after), lanes_set(twists[t])));
        }
        lanes_store(curves.bow + i, bow);
        lanes_store(curves.twist + i, twist);
    }
}

static inline void look_ahead(const xp_course_leg *leg, int i)
{
    __builtin_prefetch((const char *)leg->ahead[0] + i);
    __builtin_prefetch((const char *)leg->ahead[1] + i);
}

static void trace_curves(int16_t *out, xp_curves curves, const xp_course_leg *given)
{
    const xp_course_leg leg = *given;
    const xp_course *course = leg.course;
    const int16_t *const terms[] = {curves.slope, curves.bow, curves.twist};
    for (int i = 0, at = leg.first; i < leg.count; i += LANES, at += LANES) {
        look_ahead(&leg, i);
        lanes sum = window_pick(window_load(curves.level, course, at), course, at, 0);
#pragma GCC unroll 3
        for (int t = 0; t < 3; t++) {
            lanes term = window_pick(window_load(terms[t], course, at), course, at, 0);
            sum = lanes_add(sum, lanes_scale(term, lanes_load(course->weights[t] + at)));
        }
        lanes_store(out + i, sum);
    }
}

/* Chroma is filtered at its own 6.75 MHz, where that is cheap, and a cubic B-spline then joins the
 * samples. The taps are a least-squares fit that makes the two together flat over a modulated
 * pulse's band, and well down by the subcarrier. They work on differences from the middle sample,
 * so that a flat colour passes unchanged. */
static inline lanes filter_chroma(const int16_t *at)
{
    static const int16_t taps[XP_STEER_REACH] = {6863, -6586, 1605};
    lanes sum = lanes_load(at), twice = lanes_add(sum, sum);
#pragma GCC unroll 3
    for (int t = 1; t <= XP_STEER_REACH; t++) {
        lanes sides = lanes_add(lanes_load(at - t), lanes_load(at + t));
        sum = lanes_add(sum, lanes_scale(lanes_sub(sides, twice), lanes_set(taps[t - 1])));
    }
    return sum;
}

static void steer(xp_quadrature out, const int16_t *cb, const int16_t *cr, int n,
                  xp_chroma_steering steering)
{
    const lanes cb_sine = lanes_set(steering.cb_sine), cb_cosine = lanes_set(steering.cb_cosine);
    const lanes cr_sine = lanes_set(steering.cr_sine), cr_cosine = lanes_set(steering.cr_cosine);
    for (int i = 0; i < n; i += LANES) {
        lanes blue = filter_chroma(cb + i), red = filter_chroma(cr + i);
        lanes_store(out.sine + i, lanes_blend(blue, cb_sine, red, cr_sine));
        lanes_store(out.cosine + i, lanes_blend(blue, cb_cosine, red, cr_cosine));
    }
}

static inline lanes interpolate(const int16_t *in, const xp_course *course, int at)
{
    window inputs = window_load(in, course, at);
    lanes sum =
        lanes_scale(window_pick(inputs, course, at, 0), lanes_load(course->weights[0] + at));
#pragma GCC unroll 3
    for (int t = 1; t < XP_COURSE_TAPS; t++)
        sum = lanes_add(sum, lanes_scale(window_pick(inputs, course, at, t),
                                         lanes_load(course->weights[t] + at)));
    return sum;
}

static void upsample_chroma(xp_quadrature out, xp_quadrature in, const xp_course_leg *given)
{
    const xp_course_leg leg = *given;
    for (int i = 0, at = leg.first; i < leg.count; i += LANES, at += LANES) {
        look_ahead(&leg, i);
        lanes sine = interpolate(in.sine, leg.course, at);
        lanes cosine = interpolate(in.cosine, leg.course, at);
        lanes_store(out.sine + i, sine);
        lanes_store(out.cosine + i, cosine);
    }
}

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
    for (int next = 0; next < n; next += LANES) {
        int i = next < n - LANES ? next : n - LANES; /* the last step may go over old ground */
        __builtin_prefetch(out + i + WRITE_AHEAD, 1);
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

#define ALL_LOOPS                                                                             \
    {                                                                                         \
        fit_curves, trace_curves, steer, upsample_chroma, weigh, rematrix, legalise, modulate \
    }
