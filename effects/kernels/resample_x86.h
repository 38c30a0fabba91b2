/* The one kernel that works across lanes and not along them. AVX-512 adds nothing to it, so both
 * x86 versions use this. */
#pragma once

#include <immintrin.h>

#include "effects/kernels/kernels.h"

static inline __m256i products(const int16_t *samples, const int16_t *weights)
{
    return _mm256_madd_epi16(_mm256_loadu_si256((const void *)samples),
                             _mm256_loadu_si256((const void *)weights));
}

/* In each half: a0 + a1, b0 + b1, a2 + a3, b2 + b3. */
static inline __m256i pair_sums(__m256i a, __m256i b)
{
    __m256i swapped = _mm256_shuffle_epi32(_mm256_blend_epi32(b, a, 0xaa), 0xb1);
    return _mm256_add_epi32(_mm256_blend_epi32(a, b, 0xaa), swapped);
}

/* In each half: the totals of that half of a, b, c and d. Quicker than horizontal adds. */
static inline __m256i totals(__m256i a, __m256i b, __m256i c, __m256i d)
{
    __m256i ab = pair_sums(a, b), cd = pair_sums(c, d);
    return _mm256_add_epi32(_mm256_blend_epi32(ab, cd, 0xcc), _mm256_alignr_epi8(cd, ab, 8));
}

/* Four partial sums of output 0 in the low half, and of output 4 in the high half. */
static inline __m256i partial_sums(const int16_t *in, const int *starts, const int16_t *weights,
                                   int taps)
{
    const int16_t *low = in + starts[0], *high = in + starts[4];
    __m256i sums = _mm256_setzero_si256();
    int t = 0;
    if (taps > XP_TAP_GROUP) {
        __m256i of_low = sums, of_high = sums;
        for (; t + 2 * XP_TAP_GROUP <= taps; t += 2 * XP_TAP_GROUP) {
            of_low = _mm256_add_epi32(of_low, products(low + t, weights + t));
            of_high = _mm256_add_epi32(of_high, products(high + t, weights + 4 * taps + t));
        }
        sums = _mm256_add_epi32(_mm256_blend_epi32(of_low, of_high, 0xf0),
                                _mm256_permute2x128_si256(of_low, of_high, 0x21));
    }
    if (t < taps) {
        __m256i samples = _mm256_loadu2_m128i((const void *)(high + t), (const void *)(low + t));
        __m256i shares = _mm256_loadu2_m128i((const void *)(weights + 4 * taps + t),
                                             (const void *)(weights + t));
        sums = _mm256_add_epi32(sums, _mm256_madd_epi16(samples, shares));
    }
    return sums;
}

static inline void resample_taps(int16_t *out, const int16_t *in, int n, const int *starts,
                                 const int16_t *weights, int taps)
{
    for (int i = 0; i < n; i += 8, starts += 8, weights += 8 * taps) {
        __m256i sums = totals(partial_sums(in, starts, weights, taps),
                              partial_sums(in, starts + 1, weights + taps, taps),
                              partial_sums(in, starts + 2, weights + 2 * taps, taps),
                              partial_sums(in, starts + 3, weights + 3 * taps, taps));
        sums = _mm256_add_epi32(sums, _mm256_set1_epi32(8192));
        sums = _mm256_srai_epi32(sums, 14);
        _mm_storeu_si128((void *)(out + i), _mm_packs_epi32(_mm256_castsi256_si128(sums),
                                                            _mm256_extracti128_si256(sums, 1)));
    }
}

/* With the count known, the usual sizes lose their inner loop. */
static void resample(int16_t *out, const int16_t *in, int n, const int *starts,
                     const int16_t *weights, int taps)
{
    if (taps == XP_TAP_GROUP)
        resample_taps(out, in, n, starts, weights, XP_TAP_GROUP);
    else if (taps == 2 * XP_TAP_GROUP)
        resample_taps(out, in, n, starts, weights, 2 * XP_TAP_GROUP);
    else
        resample_taps(out, in, n, starts, weights, taps);
}
