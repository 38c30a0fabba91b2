/* Kernels that go straight from 8-bit planes, for the commonest work. With several rows in one loop
 * the reads overlap each other and the arithmetic. Include after one of the lanes_*.h. */
#pragma once

#include "effects/kernels/generic/blends.h"

static void widen_mix_8(int16_t *out, const uint8_t *a, const uint8_t *b, int n, int zero,
                        int share_of_b)
{
    for (int piece = 0; piece < n; piece += PIECE) {
        read_ahead(a + piece);
        read_ahead(b + piece);
        for (int i = piece; i < piece + PIECE; i += LANES) {
            lanes mixed =
                between(load_level(a + i, 0), load_level(b + i, 0), lanes_set(share_of_b));
            lanes_store(out + i, lanes_sub(mixed, lanes_set(zero)));
        }
    }
}

/* The code of `a` is whole, so only the step from it needs rounding. */
static inline void mix_bytes(uint8_t *out, const uint8_t *a, const uint8_t *b, lanes share_of_b)
{
    lanes from = lanes_load_bytes(a), way = lanes_sub(lanes_load_bytes(b), from);
    lanes step = lanes_scale(lanes_shift_left(way, SHIFT_8), share_of_b);
    lanes_store_bytes(out, lanes_add(from, lanes_scale(step, lanes_set(32768 >> SHIFT_8))));
}

static void mix_8(uint8_t *out, const uint8_t *a, const uint8_t *b, int n, int share_of_b)
{
    for (int piece = 0; piece < n; piece += PIECE) {
        read_ahead(a + piece);
        read_ahead(b + piece);
        for (int i = piece; i < piece + PIECE; i += LANES)
            mix_bytes(out + i, a + i, b + i, lanes_set(share_of_b));
    }
}

static inline void read_all_ahead(const uint8_t *out, const uint8_t *a, const uint8_t *b, int at)
{
    read_ahead(a + at);
    read_ahead(b + at);
    read_ahead(out + at);
}

static void cross_8(uint8_t *const out[3], uint8_t *const a[3], uint8_t *const b[3],
                    const int16_t *matte, int pixels)
{
    uint8_t *const y = out[0], *const cb = out[1], *const cr = out[2];
    const uint8_t *y_a = a[0], *cb_a = a[1], *cr_a = a[2], *y_b = b[0], *cb_b = b[1], *cr_b = b[2];
    for (int piece = 0; piece < pixels / 2; piece += PIECE) {
        read_all_ahead(y, y_a, y_b, 2 * piece);
        read_all_ahead(cb, cb_a, cb_b, piece);
        read_all_ahead(cr, cr_a, cr_b, piece);
        for (int x = 2 * piece; x < 2 * (piece + PIECE); x += LANES)
            mix_bytes(y + x, y_a + x, y_b + x, lanes_load(matte + x));
        for (int i = piece; i < piece + PIECE; i += LANES) {
            lanes shared = chroma_matte(matte + 2 * i);
            mix_bytes(cb + i, cb_a + i, cb_b + i, shared);
            mix_bytes(cr + i, cr_a + i, cr_b + i, shared);
        }
    }
}

static inline void pick_chroma(uint8_t *out, const uint8_t *a, const uint8_t *b, lanes luma_a,
                               lanes luma_b, lanes share)
{
    read_ahead(a);
    read_ahead(b);
    lanes code = lanes_if_greater(luma_b, luma_a, lanes_load_bytes(b), lanes_load_bytes(a));
    lanes level = lanes_scale(level_of(code, SHIFT_8, XP_LEVEL_CHROMA_ZERO), share);
    lanes_store_bytes(out, code_of(level, SHIFT_8, XP_LEVEL_CHROMA_ZERO));
}

/* Luma is taken two bytes to a lane, which puts each pair beside its chroma. */
static void non_additive_8(uint8_t *const out[3], uint8_t *const a[3], uint8_t *const b[3],
                           int pixels, int share_of_a, int share_of_b)
{
    uint8_t *const y = out[0], *const cb = out[1], *const cr = out[2];
    const uint8_t *y_a = a[0], *cb_a = a[1], *cr_a = a[2], *y_b = b[0], *cb_b = b[1], *cr_b = b[2];
    const lanes of_a = lanes_set(share_of_a), of_b = lanes_set(share_of_b);
    const int zero = XP_LEVEL_LUMA_ZERO;
    for (int i = 0; i < pixels / 2; i += LANES) {
        read_ahead(y_a + 2 * i);
        read_ahead(y_b + 2 * i);
        lanes pair_a = lanes_load(y_a + 2 * i), pair_b = lanes_load(y_b + 2 * i);
        lanes even_a = lanes_scale(low_level(pair_a, zero), of_a),
              even_b = lanes_scale(low_level(pair_b, zero), of_b);
        lanes odd = lanes_max(lanes_scale(high_level(pair_a, zero), of_a),
                              lanes_scale(high_level(pair_b, zero), of_b));
        /* Scaling draws a level towards black, so these codes need no limiting. */
        lanes_store(y + 2 * i, join_bytes(code_of(lanes_max(even_a, even_b), SHIFT_8, zero),
                                          code_of(odd, SHIFT_8, zero)));
        lanes share = lanes_if_greater(even_b, even_a, of_b, of_a);
        pick_chroma(cb + i, cb_a + i, cb_b + i, even_a, even_b, share);
        pick_chroma(cr + i, cr_a + i, cr_b + i, even_a, even_b, share);
    }
}
