/* The inner loops of the colour encoder and its down-converter, in a version for each xp_cpu; all
 * give the same bits. Static data and pure functions: any thread; nothing can fail. Every count is
 * a multiple of XP_LOOP_GROUP. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "effects/line.h"
#include "matrix/signal/cpu.h"

#define XP_LOOP_GROUP 32
#define XP_RUN_OUTPUTS 1680 /* that a table of weights has room for */
#define XP_LUMA_TAPS 16
#define XP_LUMA_GROUP 8 /* all that upsample_luma's count need be a multiple of */
#define XP_CHROMA_TAPS 4
#define XP_STEER_REACH 3

/* Luma's taps go in pairs, and each pair's weights run along the outputs. */
static inline int xp_luma_place(int output, int tap)
{
    return 2 * (tap / 2 * XP_RUN_OUTPUTS + output) + tap % 2;
}

static inline int xp_chroma_place(int output, int tap)
{
    return tap * XP_RUN_OUTPUTS + output;
}

/* Chroma as the amplitudes of a sine and a cosine carrier. They are in units of two waveform
 * samples, which leaves room for the amplifier's greatest gain. */
typedef struct xp_quadrature {
    int16_t *sine, *cosine;
} xp_quadrature;

/* What Cb and Cr give to each of those on one line, in 4096ths. */
typedef struct xp_steering {
    int16_t cb_sine, cb_cosine, cr_sine, cr_cosine;
} xp_steering;

/* A line's picture at the waveform's rate. Luma is still in working levels. */
typedef struct xp_baseband {
    int16_t *luma;
    xp_quadrature chroma;
} xp_baseband;

/* The gain is in 4096ths, and the rest are waveform samples. */
typedef struct xp_levels {
    int16_t luma_gain, black, luma_low, luma_high;
    float legal_low, legal_high;
} xp_levels;

typedef struct xp_composite_loops {
    /* out[i] = sum over t of in[starts[i] + t] * weights[xp_luma_place(i, t)] / 16384.
     * starts[i + 3] is at most 4 past starts[i]. May read 4 samples beyond those.
     * `next` is the row to come, which another thread drew: asking the cache for it a little at a
     * time, in among the arithmetic, hides the wait. */
    void (*upsample_luma)(int16_t *out, const int16_t *in, int n, const int16_t *starts,
                          const int16_t *weights, const int16_t *next);

    /* Likewise for both planes, with weights[xp_chroma_place(i, t)] / 32768 and each term rounded.
     * starts[i + 7] is at most 4 past starts[i]. */
    void (*upsample_chroma)(xp_quadrature out, xp_quadrature in, int n, const int16_t *starts,
                            const int16_t *weights, const int16_t *next_cb, const int16_t *next_cr);

    /* Filters Cb and Cr, and turns them to the line's carriers. `shares` are the taps at each
     * distance from the middle one, in 32768ths; the middle one makes the sum up to one. */
    void (*steer)(xp_quadrature out, const int16_t *cb, const int16_t *cr, int n,
                  const int16_t shares[XP_STEER_REACH], xp_steering steering);

    /* out[i] = sum over t of rows[t][i] * shares[t] / 32768. `out` may be one of the rows. */
    void (*weigh)(int16_t *out, const int16_t *const *rows, const int16_t *shares, int taps, int n);

    /* Adds shares of Cb and Cr to each of Y, Cb and Cr. Reads one chroma sample past the end. */
    void (*rematrix)(xp_line line, int pixels, const int16_t shares[3][2]);

    /* Turns chroma down wherever its envelope would pass the legal limits. */
    void (*legalise)(xp_baseband line, int n, const xp_levels *levels);

    /* The carriers are in 32768ths. Chroma is added to `out`, unless there is a `chroma` to keep it
     * apart in. */
    void (*modulate)(int16_t *out, int16_t *chroma, xp_baseband in, const int16_t *sine,
                     const int16_t *cosine, int n, const xp_levels *levels);
} xp_composite_loops;

/* `cpu` is no better than xp_cpu_best(). */
const xp_composite_loops *xp_composite_loops_for(xp_cpu cpu);

extern const xp_composite_loops xp_composite_loops_c, xp_composite_loops_avx2,
    xp_composite_loops_avx512;

static inline int xp_round_to_groups(int n)
{
    return (n + XP_LOOP_GROUP - 1) / XP_LOOP_GROUP * XP_LOOP_GROUP;
}
