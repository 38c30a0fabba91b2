/* Kernels that find the blocks in which a key needs no work. Include after one of the lanes_*.h. */
#pragma once

#include "effects/kernels/generic/keys.h"

static void survey(xp_cover *covers, xp_line key, int pixels)
{
    for (int block = 0; block < pixels; block += XP_BLOCK) {
        lanes anything = lanes_set(0), solid = lanes_set(XP_OPAQUE);
        for (int x = block; x < block + XP_BLOCK; x += LANES) {
            anything =
                lanes_or(anything, lanes_or(lanes_load(key.alpha + x), lanes_load(key.y + x)));
            solid = lanes_and(solid, lanes_load(key.alpha + x));
        }
        for (int i = block / 2; i < (block + XP_BLOCK) / 2; i += LANES)
            anything = lanes_or(anything, lanes_or(lanes_load(key.cb + i), lanes_load(key.cr + i)));
        *covers++ = lanes_are_zero(anything)            ? XP_COVER_OUTSIDE
                    : lanes_are_zero(complement(solid)) ? XP_COVER_INSIDE
                                                        : XP_COVER_EDGE;
    }
}

/* The worst that has been seen of a block, in each lane. */
struct extremes {
    lanes least_depth, most_along, least_luma;
};

static inline struct extremes no_extremes(void)
{
    return (struct extremes){lanes_set(INT16_MAX), lanes_set(INT16_MIN), lanes_set(INT16_MAX)};
}

static inline void see_pairs(struct extremes *seen, xp_wedge wedge, lanes darker, lanes cb,
                             lanes cr)
{
    lanes one = dot(cb, wedge.sides[0][0], cr, wedge.sides[0][1]);
    lanes other = dot(cb, wedge.sides[1][0], cr, wedge.sides[1][1]);
    seen->least_depth = lanes_min(seen->least_depth, lanes_min(one, other));
    seen->most_along = lanes_max(seen->most_along, lanes_add(one, other));
    seen->least_luma = lanes_min(seen->least_luma, darker);
}

static inline xp_cover backing_cover(struct extremes seen, xp_clearance clearance)
{
    lanes lacking = lanes_or(lanes_sub(seen.least_depth, lanes_set(clearance.half_depth)),
                             lanes_sub(seen.least_luma, lanes_set(clearance.luma)));
    if (!lanes_any_negative(lacking))
        return XP_COVER_OUTSIDE;
    return lanes_any_negative(lanes_sub(lanes_set(-XP_WEDGE_SLACK), seen.most_along))
               ? XP_COVER_EDGE
               : XP_COVER_INSIDE;
}

static void survey_backing(xp_cover *covers, xp_line in, int pixels, xp_wedge wedge,
                           const xp_clearance *clearances)
{
    for (int piece = 0; piece < pixels / 2; piece += PIECE) {
        struct extremes seen = no_extremes();
        for (int i = piece; i < piece + PIECE; i += LANES)
            see_pairs(&seen, wedge,
                      lanes_min(lanes_load(in.y + 2 * i), lanes_load(in.y + 2 * i + LANES)),
                      lanes_load(in.cb + i), lanes_load(in.cr + i));
        *covers++ = backing_cover(seen, *clearances++);
    }
}

static void survey_backing_8(xp_cover *covers, uint8_t *const in[3], int pixels, xp_wedge wedge,
                             const xp_clearance *clearances)
{
    const uint8_t *y = in[0], *cb = in[1], *cr = in[2];
    for (int piece = 0; piece < pixels / 2; piece += PIECE) {
        read_ahead(y + 2 * piece);
        read_ahead(cb + piece);
        read_ahead(cr + piece);
        struct extremes seen = no_extremes();
        for (int i = piece; i < piece + PIECE; i += LANES) {
            lanes pair = lanes_load(y + 2 * i);
            see_pairs(
                &seen, wedge, lanes_min(lanes_and(pair, lanes_set(255)), lanes_high_byte(pair)),
                load_level(cb + i, XP_LEVEL_CHROMA_ZERO), load_level(cr + i, XP_LEVEL_CHROMA_ZERO));
        }
        seen.least_luma = level_of(seen.least_luma, SHIFT_8, XP_LEVEL_LUMA_ZERO);
        *covers++ = backing_cover(seen, *clearances++);
    }
}
