/* SIMDe standing in for the AVX-512 instructions, so that source which uses them is checked on
 * machines that lack them. Include it first, and then that source. */
#pragma once

#ifndef __clang__
#pragma GCC optimize("O0") /* the emulation is slow to optimise, and speed is no matter here */
#endif
#pragma GCC diagnostic ignored "-Wpsabi"
#pragma GCC diagnostic ignored "-Waddress"

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#ifdef __clang__ /* SIMDe 0.7.4 builds its masks by shifting a signed 1 into the sign bit */
#pragma clang attribute push(__attribute__((no_sanitize("shift-base"))), apply_to = function)
#endif
#include <simde/x86/avx512.h>
#ifdef __clang__
#pragma clang attribute pop
#endif
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier) */
#define _IMMINTRIN_H_INCLUDED
#define __IMMINTRIN_H

#undef _mm512_madd_epi16 /* SIMDe 0.7.4 gives this alias the wrong arguments */
#define _mm512_madd_epi16 simde_mm512_madd_epi16

/* Conversions that SIMDe lacks, as Intel's guide defines them. */
#define CONVERSION(name, to, to_lane, from, from_lane, count, value) \
    static inline to name(from vector)                               \
    {                                                                \
        from_lane in[count];                                         \
        to_lane out[count];                                          \
        to result;                                                   \
        memcpy(in, &vector, sizeof in);                              \
        for (int i = 0; i < (count); i++)                            \
            out[i] = (to_lane)(value);                               \
        memcpy(&result, out, sizeof out);                            \
        return result;                                               \
    }
CONVERSION(_mm512_cvtepu8_epi16, __m512i, int16_t, __m256i, uint8_t, 32, in[i])
CONVERSION(_mm512_cvtusepi16_epi8, __m256i, uint8_t, __m512i, uint16_t, 32,
           in[i] > 255 ? 255 : in[i])
CONVERSION(_mm512_cvtepi16_epi32, __m512i, int32_t, __m256i, int16_t, 16, in[i])
CONVERSION(_mm512_cvtepi32_ps, __m512, float, __m512i, int32_t, 16, in[i])
CONVERSION(_mm512_cvttps_epi32, __m512i, int32_t, __m512, float, 16, in[i])

static inline __m512i _mm512_srai_epi32(__m512i vector, int bits)
{
    simde__m512i_private lanes = simde__m512i_to_private(vector);
    for (int i = 0; i < 16; i++)
        lanes.i32[i] >>= bits;
    return simde__m512i_from_private(lanes);
}

static inline uint32_t _mm512_cmpgt_epi16_mask(__m512i a, __m512i b)
{
    uint32_t mask = 0;
    for (int i = 0; i < 32; i++)
        mask |= (uint32_t)(simde__m512i_to_private(a).i16[i] > simde__m512i_to_private(b).i16[i])
                << i;
    return mask;
}
/* NOLINTEND(bugprone-reserved-identifier) */
