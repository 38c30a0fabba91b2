/* The one kernel that works across lanes and not along them. AVX-512 adds nothing to it, so both
 * x86 versions use this. */
#pragma once

#include <immintrin.h>

#include "effects/kernels/kernels.h"

/* Four partial sums of output 0 in the low half, and of output 4 in the high half. */
static inline __m256i partial_sums(const int16_t *in, const int *starts, const int16_t *weights,
                                   int taps)
{
    __m256i sums = _mm256_setzero_si256();
#pragma GCC unroll 2
    for (int t = 0; t < taps; t += XP_TAP_GROUP) {
        __m256i samples = _mm256_loadu2_m128i((const void *)(in + starts[4] + t),
                                              (const void *)(in + starts[0] + t));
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
        __m256i first = _mm256_hadd_epi32(partial_sums(in, starts, weights, taps),
                                          partial_sums(in, starts + 1, weights + taps, taps));
        __m256i second = _mm256_hadd_epi32(partial_sums(in, starts + 2, weights + 2 * taps, taps),
                                           partial_sums(in, starts + 3, weights + 3 * taps, taps));
        __m256i sums = _mm256_add_epi32(_mm256_hadd_epi32(first, second), _mm256_set1_epi32(8192));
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
