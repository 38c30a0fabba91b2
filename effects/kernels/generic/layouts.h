/* Kernels between stored samples and working levels. Include after one of the lanes_*.h. */
#pragma once

#include <string.h>

#include "effects/kernels/kernels.h"

enum {
    SHIFT_8 = XP_LEVEL_SHIFT + 2,
    SHIFT_10 = XP_LEVEL_SHIFT
};

/* Starts memory on its way to the cache. Past the end of a frame it does no harm. */
static inline void ask_for(const void *wanted)
{
    if (LANES > 1)
        __builtin_prefetch(wanted, 0, 2);
}

/* A stretch of a row is too short for the processor to see it coming, so this asks for the same
 * columns a row or two further down. */
static inline void read_ahead(const void *from)
{
    ask_for((const char *)from + 3840); /* a whole number of rows at every broadcast width */
}

/* Every count of samples is a multiple of this, so it is how often to read ahead. */
enum {
    PIECE = XP_BLOCK / 2
};

static inline lanes lanes_clamp(lanes v, lanes low, lanes high)
{
    return lanes_min(lanes_max(v, low), high);
}

static inline lanes level_of(lanes code, int shift, int zero)
{
    return lanes_sub(lanes_shift_left(code, shift), lanes_set(zero));
}

static inline lanes load_level(const uint8_t *from, int zero)
{
    return level_of(lanes_load_bytes(from), SHIFT_8, zero);
}

static inline lanes load_deep_level(const void *from, int zero)
{
    return level_of(lanes_and(lanes_load(from), lanes_set(1023)), SHIFT_10, zero);
}

/* Rounded, but not yet limited. */
static inline lanes code_of(lanes level, int shift, int zero)
{
    return lanes_shift_right(lanes_add(level, lanes_set(zero + (1 << shift) / 2)), shift);
}

static inline lanes low_level(lanes bytes, int zero)
{
    return level_of(lanes_and(bytes, lanes_set(255)), SHIFT_8, zero);
}

static inline lanes high_level(lanes bytes, int zero)
{
    return level_of(lanes_high_byte(bytes), SHIFT_8, zero);
}

static inline lanes byte_of(lanes level, int zero)
{
    return lanes_clamp(code_of(level, SHIFT_8, zero), lanes_set(0), lanes_set(255));
}

static inline lanes join_bytes(lanes low, lanes high)
{
    return lanes_or(low, lanes_shift_left(high, 8));
}

static void copy(void *out, const void *in, int bytes)
{
    for (int i = 0; i < bytes; i += PIECE) {
        read_ahead((const char *)in + i);
        memcpy((char *)out + i, (const char *)in + i, PIECE);
    }
}

static void widen_8(int16_t *out, const void *in, int n, int zero)
{
    const uint8_t *bytes = in;
    for (int piece = 0; piece < n; piece += PIECE) {
        read_ahead(bytes + piece);
        for (int i = piece; i < piece + PIECE; i += LANES)
            lanes_store(out + i, load_level(bytes + i, zero));
    }
}

static void widen_10(int16_t *out, const void *in, int n, int zero)
{
    for (int i = 0; i < n; i += LANES) {
        read_ahead((const int16_t *)in + i);
        lanes_store(out + i, load_deep_level((const int16_t *)in + i, zero));
    }
}

static void narrow_8(void *out, const int16_t *in, int n, int zero)
{
    uint8_t *bytes = out;
    for (int piece = 0; piece < n; piece += PIECE) {
        read_ahead(bytes + piece);
        for (int i = piece; i < piece + PIECE; i += LANES)
            lanes_store_bytes(bytes + i, code_of(lanes_load(in + i), SHIFT_8, zero));
    }
}

static void narrow_10(void *out, const int16_t *in, int n, int zero)
{
    for (int i = 0; i < n; i += LANES) {
        read_ahead((int16_t *)out + i);
        lanes code = code_of(lanes_load(in + i), SHIFT_10, zero);
        lanes_store((int16_t *)out + i, lanes_clamp(code, lanes_set(0), lanes_set(1023)));
    }
}

static void widen_nv12(int16_t *cb, int16_t *cr, const void *in, int n)
{
    for (int i = 0; i < n; i += LANES) {
        read_ahead((const int16_t *)in + i);
        lanes both = lanes_load((const int16_t *)in + i);
        lanes_store(cb + i, low_level(both, XP_LEVEL_CHROMA_ZERO));
        lanes_store(cr + i, high_level(both, XP_LEVEL_CHROMA_ZERO));
    }
}

static void narrow_nv12(void *out, const int16_t *cb, const int16_t *cr, int n)
{
    for (int i = 0; i < n; i += LANES)
        lanes_store((int16_t *)out + i,
                    join_bytes(byte_of(lanes_load(cb + i), XP_LEVEL_CHROMA_ZERO),
                               byte_of(lanes_load(cr + i), XP_LEVEL_CHROMA_ZERO)));
}

static inline lanes level_in_word(lanes word, bool low, int zero)
{
    return low ? low_level(word, zero) : high_level(word, zero);
}

/* In YUYV and UYVY each 16-bit word is one pixel: its luma, with Cb if it is even and Cr if odd. */
static void widen_packed(xp_line out, const void *in, int pixels, bool luma_first)
{
    for (int x = 0; x < pixels; x += 2 * LANES) {
        read_ahead((const int16_t *)in + x);
        lanes even, odd;
        lanes_load_pairs((const int16_t *)in + x, &even, &odd);
        lanes_store(out.cb + x / 2, level_in_word(even, !luma_first, XP_LEVEL_CHROMA_ZERO));
        lanes_store(out.cr + x / 2, level_in_word(odd, !luma_first, XP_LEVEL_CHROMA_ZERO));
        for (int i = x; i < x + 2 * LANES; i += LANES)
            lanes_store(out.y + i, level_in_word(lanes_load((const int16_t *)in + i), luma_first,
                                                 XP_LEVEL_LUMA_ZERO));
    }
}

static inline lanes word_of(lanes y, lanes chroma, bool luma_first)
{
    y = byte_of(y, XP_LEVEL_LUMA_ZERO);
    chroma = byte_of(chroma, XP_LEVEL_CHROMA_ZERO);
    return luma_first ? join_bytes(y, chroma) : join_bytes(chroma, y);
}

static void narrow_packed(void *out, xp_line in, int pixels, bool luma_first)
{
    for (int x = 0; x < pixels; x += 2 * LANES) {
        read_ahead((int16_t *)out + x);
        lanes even, odd;
        lanes_load_pairs(in.y + x, &even, &odd);
        lanes_store_pairs((int16_t *)out + x, word_of(even, lanes_load(in.cb + x / 2), luma_first),
                          word_of(odd, lanes_load(in.cr + x / 2), luma_first));
    }
}
