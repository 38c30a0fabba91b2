/* The one loop that works across lanes; both x86 versions use this. Going up in rate, four
 * neighbouring outputs find four taps each within eight samples. One load and two shuffles then
 * serve them all, which takes a fraction of the time of a resampler for any ratio. */
#pragma once

#include <immintrin.h>

#include "engine/composite/loops.h"

static inline __m256i weigh_pairs(__m256i samples, __m256i pattern, const int16_t *weights)
{
    return _mm256_madd_epi16(_mm256_shuffle_epi8(samples, pattern),
                             _mm256_loadu_si256((const void *)weights));
}

static inline void upsample_taps(int16_t *out, const int16_t *in, int n, const int *starts,
                                 const int16_t *weights, int taps)
{
    for (int i = 0; i < n; i += 8) {
        __m256i offsets = _mm256_loadu_si256((const void *)(starts + i));
        offsets = _mm256_sub_epi32(offsets, _mm256_shuffle_epi32(offsets, 0));
        __m256i near = _mm256_add_epi32(_mm256_mullo_epi32(offsets, _mm256_set1_epi8(2)),
                                        _mm256_set1_epi32(0x03020100));
        __m256i far = _mm256_add_epi32(near, _mm256_set1_epi8(4)), sums = _mm256_set1_epi32(8192);
        const int16_t *low = in + starts[i], *high = in + starts[i + 4];
#pragma GCC unroll 4
        for (int t = 0; t < taps; t += 4) {
            __m256i samples =
                _mm256_loadu2_m128i((const void *)(high + t), (const void *)(low + t));
            sums =
                _mm256_add_epi32(sums, weigh_pairs(samples, near, weights + xp_weight_place(i, t)));
            sums = _mm256_add_epi32(sums,
                                    weigh_pairs(samples, far, weights + xp_weight_place(i, t + 2)));
        }
        sums = _mm256_srai_epi32(sums, 14);
        _mm_storeu_si128((void *)(out + i), _mm_packs_epi32(_mm256_castsi256_si128(sums),
                                                            _mm256_extracti128_si256(sums, 1)));
    }
}

static void upsample(int16_t *out, const int16_t *in, int n, const int *starts,
                     const int16_t *weights, int taps)
{
    if (taps == 8)
        upsample_taps(out, in, n, starts, weights, 8);
    else
        upsample_taps(out, in, n, starts, weights, 16);
}
