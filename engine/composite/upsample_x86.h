/* The loops that work across lanes; both x86 versions use these. Going up in rate, neighbouring
 * outputs find four taps each within eight samples: four outputs of luma, or eight of chroma. One
 * load and a few shuffles then serve them all, in a fraction of the time of a resampler for any
 * ratio. */
#pragma once

#include <immintrin.h>

#include "engine/composite/loops.h"

static inline __m256i load_whole(const int16_t *from)
{
    return _mm256_loadu_si256((const void *)from);
}

static inline __m256i load_halves(const int16_t *low, const int16_t *high)
{
    return _mm256_loadu2_m128i((const void *)high, (const void *)low);
}

/* Spreads starts' low bytes as `spread` says, and makes them byte offsets from each half's first.
 */
static inline __m256i byte_offsets(__m256i starts, __m256i spread)
{
    __m256i own = _mm256_shuffle_epi8(starts, spread);
    __m256i offsets = _mm256_sub_epi8(own, _mm256_shuffle_epi8(own, _mm256_setzero_si256()));
    return _mm256_add_epi8(offsets, offsets);
}

static inline __m256i weigh_pairs(__m256i samples, __m256i pattern, const int16_t *weights)
{
    return _mm256_madd_epi16(_mm256_shuffle_epi8(samples, pattern), load_whole(weights));
}

static void upsample_luma(int16_t *out, const int16_t *in, int n, const int16_t *starts,
                          const int16_t *weights, const int16_t *next)
{
    const int origin = starts[0];
    const __m256i spread = _mm256_setr_epi32(0, 0x02020202, 0x04040404, 0x06060606, 0x08080808,
                                             0x0a0a0a0a, 0x0c0c0c0c, 0x0e0e0e0e);
    for (int i = 0; i < n; i += 8, weights += xp_luma_place(8, 0)) {
        __m256i eight = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(starts + i)));
        __m256i near = _mm256_add_epi8(byte_offsets(eight, spread), _mm256_set1_epi32(0x03020100));
        __m256i far = _mm256_add_epi8(near, _mm256_set1_epi8(4)), sums = _mm256_set1_epi32(8192);
        const int16_t *low = in + starts[i], *high = in + starts[i + 4];
        __builtin_prefetch(next + (starts[i] - origin));
#pragma GCC unroll 4
        for (int t = 0; t < XP_LUMA_TAPS; t += 4) {
            __m256i samples = load_halves(low + t, high + t);
            __m256i first = weigh_pairs(samples, near, weights + xp_luma_place(0, t));
            __m256i second = weigh_pairs(samples, far, weights + xp_luma_place(0, t + 2));
            sums = _mm256_add_epi32(sums, _mm256_add_epi32(first, second));
        }
        sums = _mm256_srai_epi32(sums, 14);
        _mm_storeu_si128((void *)(out + i), _mm_packs_epi32(_mm256_castsi256_si128(sums),
                                                            _mm256_extracti128_si256(sums, 1)));
    }
}

static inline __m256i add_tap(__m256i sums, __m256i samples, __m256i pattern, __m256i weights)
{
    return _mm256_adds_epi16(sums,
                             _mm256_mulhrs_epi16(_mm256_shuffle_epi8(samples, pattern), weights));
}

static void upsample_chroma(xp_quadrature out, xp_quadrature in, int n, const int16_t *starts,
                            const int16_t *weights, const int16_t *next_cb, const int16_t *next_cr)
{
    const int origin = starts[0];
    const __m256i spread = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14));
    for (int i = 0; i < n; i += 16) {
        __m256i pattern = _mm256_add_epi8(byte_offsets(load_whole(starts + i), spread),
                                          _mm256_set1_epi16(0x0100));
        __m256i sines = load_halves(in.sine + starts[i], in.sine + starts[i + 8]);
        __m256i cosines = load_halves(in.cosine + starts[i], in.cosine + starts[i + 8]);
        __m256i sine = _mm256_setzero_si256(), cosine = sine;
        __builtin_prefetch(next_cb + (starts[i] - origin));
        __builtin_prefetch(next_cr + (starts[i] - origin));
#pragma GCC unroll 4
        for (int t = 0; t < XP_CHROMA_TAPS; t++) {
            __m256i tap = load_whole(weights + i + xp_chroma_place(0, t));
            sine = add_tap(sine, sines, pattern, tap);
            cosine = add_tap(cosine, cosines, pattern, tap);
            pattern = _mm256_add_epi8(pattern, _mm256_set1_epi8(2));
        }
        _mm256_storeu_si256((void *)(out.sine + i), sine);
        _mm256_storeu_si256((void *)(out.cosine + i), cosine);
    }
}
