/* The inner loops of the colour encoder and its down-converter, in a version for each xp_cpu; all
 * give the same bits. Static data and pure functions: any thread; nothing can fail. Every count is
 * a multiple of XP_LOOP_GROUP. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "effects/line.h"
#include "matrix/signal/cpu.h"

#define XP_LOOP_GROUP 32
#define XP_UPSAMPLE_OUTPUTS 1680 /* that a table of weights has room for */

/* Taps go in pairs, and each pair's weights run along the outputs. */
static inline int xp_weight_place(int output, int tap)
{
    return 2 * (tap / 2 * XP_UPSAMPLE_OUTPUTS + output) + tap % 2;
}

/* From working levels to waveform samples, for one line. */
typedef struct xp_modulation {
    float luma_gain, black, luma_low, luma_high;
    float cb_sine, cb_cosine, cr_sine, cr_cosine; /* what each gives to each carrier */
    bool legalise;
    float legal_low, legal_high;
} xp_modulation;

typedef struct xp_composite_loops {
    /* out[i] = sum over t of in[starts[i] + t] * weights[xp_weight_place(i, t)] / 16384, for 8 or
     * 16 taps. starts[i + 3] is at most 4 past starts[i]. May read 4 samples beyond those. */
    void (*upsample)(int16_t *out, const int16_t *in, int n, const int *starts,
                     const int16_t *weights, int taps);

    /* out[i] = sum over t of rows[t][i] * shares[t] / 32768. `out` may be one of the rows. */
    void (*weigh)(int16_t *out, const int16_t *const *rows, const int16_t *shares, int taps, int n);

    /* Adds shares of Cb and Cr to each of Y, Cb and Cr. Reads one chroma sample past the end. */
    void (*rematrix)(xp_line line, int pixels, const int16_t shares[3][2]);

    /* `in` has all three planes at the waveform's rate. Chroma is added to `out`, unless there is a
     * `chroma` to keep it apart in. */
    void (*modulate)(int16_t *out, int16_t *chroma, xp_line in, const float *sine,
                     const float *cosine, int n, const xp_modulation *recipe);
} xp_composite_loops;

/* `cpu` is no better than xp_cpu_best(). */
const xp_composite_loops *xp_composite_loops_for(xp_cpu cpu);

extern const xp_composite_loops xp_composite_loops_c, xp_composite_loops_avx2,
    xp_composite_loops_avx512;

static inline int xp_round_to_groups(int n)
{
    return (n + XP_LOOP_GROUP - 1) / XP_LOOP_GROUP * XP_LOOP_GROUP;
}
