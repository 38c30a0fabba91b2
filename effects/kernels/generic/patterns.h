/* The pattern generator's kernels. Include after one of the lanes_*.h. */
#pragma once

#include "effects/kernels/kernels.h"

static inline reals fraction(reals v)
{
    return v - reals_floor(v);
}

/* Two parabolas for each turn: within 6% of a sine, and as smooth. */
static inline reals wave(reals turns)
{
    reals phase = fraction(turns) - 0.5F;
    return phase * (reals_abs(phase) * 16.0F - 8.0F);
}

/* From 0 to 1, within 1/4000. */
static inline reals angle(reals a, reals b)
{
    const reals zero = reals_set(0);
    reals across = reals_abs(a), along = reals_abs(b);
    reals tangent =
        reals_min(across, along) / reals_max(reals_max(across, along), reals_set(1e-9F));
    reals turns = tangent * (0.125F + (1.0F - tangent) * (0.03895F + 0.01055F * tangent));
    turns = reals_if_greater(across, along, 0.25F - turns, turns);
    turns = reals_if_greater(zero, b, 0.5F - turns, turns);
    return reals_if_greater(zero, a, 1.0F - turns, turns);
}

static inline reals beyond_sides(reals a, reals b, const xp_pattern_recipe *r)
{
    reals first = reals_set(-1e9F), second = first;
    for (int side = 0; side < r->sides; side++) {
        reals beyond = a * r->normals[side][0] + b * r->normals[side][1];
        second = reals_max(second, reals_min(first, beyond));
        first = reals_max(first, beyond);
    }
    return r->rule == XP_RULE_STAR ? second : first;
}

static inline reals combine(reals a, reals b, reals v, xp_pattern_rule rule,
                            const xp_pattern_recipe *r)
{
    switch (rule) {
    case XP_RULE_SUM:
        return a + b;
    case XP_RULE_LARGER:
        return reals_max(a, b);
    case XP_RULE_SMALLER:
        return reals_min(a, b);
    case XP_RULE_DISTANCE:
        return reals_sqrt(a * a + b * b);
    case XP_RULE_ANGLE:
        return angle(a, b);
    case XP_RULE_SNAKE:
        return reals_if_greater(fraction(v * r->tiles[1] * 0.5F), reals_set(0.5F), b - a, b + a);
    default:
        return beyond_sides(a, b, r);
    }
}

/* One coordinate, from picture heights to the pattern's own units. */
static inline reals place(reals u, int axis, const xp_pattern_recipe *r)
{
    if (r->cell[axis] != 0)
        u = (fraction((u + r->cell_origin[axis]) * (1 / r->cell[axis])) - 0.5F) * r->cell[axis];
    u = u * r->stretch[axis];
    if (r->tiles[axis] != 0)
        u = (reals_floor(u * r->tiles[axis]) + 0.5F) * (1 / r->tiles[axis]);
    return u;
}

static inline reals climb(reals u, xp_slope slope)
{
    return slope.constant + u * slope.linear + reals_abs(u) * slope.folded;
}

/* With no wave, repeats or tiles, both coordinates change by the same amount at every step. */
static inline void plain_levels(float *levels, int n, const xp_pattern_recipe *r, xp_walk from,
                                xp_pattern_rule rule)
{
    const xp_slope across = r->slopes[0], down = r->slopes[1];
    const float u = from.x * r->stretch[0], du = from.dx * r->stretch[0];
    const float v = from.y * r->stretch[1], dv = from.dy * r->stretch[1];
    const reals upright = climb(reals_set(v), down); /* most patterns are not turned */
    reals step = reals_count() + (float)from.first_step;
    for (int i = 0; i < n; i += REALS, step = step + (float)REALS) {
        reals second = dv == 0 ? upright : climb(step * dv + v, down);
        reals_store(levels + i, combine(climb(step * du + u, across), second, step, rule, r));
    }
}

static void modified_levels(float *levels, int n, const xp_pattern_recipe *recipe, xp_walk from)
{
    const xp_pattern_recipe r = *recipe;
    reals step = reals_count() + (float)from.first_step;
    for (int i = 0; i < n; i += REALS, step = step + (float)REALS) {
        reals u = step * from.dx + from.x, v = step * from.dy + from.y;
        if (r.wave_depth != 0) {
            reals bent = u + wave(v * r.wave_frequency) * r.wave_depth;
            v = v + wave(u * r.wave_frequency) * r.wave_depth;
            u = bent;
        }
        u = place(u, 0, &r);
        v = place(v, 1, &r);
        reals level = combine(climb(u, r.slopes[0]), climb(v, r.slopes[1]), v, r.rule, &r);
        reals_store(levels + i, r.turns != 0 ? fraction(level * r.turns) : level);
    }
}

static void pattern_levels(float *levels, int n, const xp_pattern_recipe *r, xp_walk walk)
{
    float x = (walk.x - r->centre[0]) * r->pixel[0], dx = walk.dx * r->pixel[0];
    float y = (walk.y - r->centre[1]) * r->pixel[1], dy = walk.dy * r->pixel[1];
    xp_walk turned = {x * r->cos + y * r->sin, y * r->cos - x * r->sin, dx * r->cos + dy * r->sin,
                      dy * r->cos - dx * r->sin, walk.first_step};
    if (r->wave_depth != 0 || r->cell[0] != 0 || r->cell[1] != 0 || r->tiles[0] != 0 ||
        r->turns != 0)
        modified_levels(levels, n, r, turned);
    else if (r->rule == XP_RULE_DISTANCE) /* naming the costly rules gives each a loop of its own */
        plain_levels(levels, n, r, turned, XP_RULE_DISTANCE);
    else if (r->rule == XP_RULE_ANGLE)
        plain_levels(levels, n, r, turned, XP_RULE_ANGLE);
    else
        plain_levels(levels, n, r, turned, r->rule);
}

static void picture_levels(float *levels, const int16_t *luma, int n)
{
    for (int i = 0; i < n; i += REALS) {
        reals level = reals_load_levels(luma + i) * (1.0F / XP_LEVEL_WHITE);
        reals_store(levels + i, reals_min(reals_max(level, reals_set(0)), reals_set(1)));
    }
}

static void pattern_matte(int16_t *matte, const float *levels, int n, float gain, float offset,
                          float weight, bool add)
{
    const reals most = reals_set(weight < XP_OPAQUE ? weight : XP_OPAQUE);
    for (int i = 0; i < n; i += REALS) {
        reals part = reals_load(levels + i) * (gain * weight) + offset * weight;
        part = reals_min(reals_max(part, reals_set(0)), most);
        if (add)
            part = reals_min(reals_load_levels(matte + i) + part, reals_set(XP_OPAQUE));
        reals_store_levels(matte + i, part);
    }
}

static void extend_range(float range[2], const float *levels, int n)
{
    reals low = reals_set(range[0]), high = reals_set(range[1]);
    for (int i = 0; i < n; i += REALS) {
        low = reals_min(low, reals_load(levels + i));
        high = reals_max(high, reals_load(levels + i));
    }
    float lows[REALS], highs[REALS];
    reals_store(lows, low);
    reals_store(highs, high);
    for (int i = 0; i < REALS; i++) {
        range[0] = lows[i] < range[0] ? lows[i] : range[0];
        range[1] = highs[i] > range[1] ? highs[i] : range[1];
    }
}
