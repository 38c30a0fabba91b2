/* The design of low-pass and interpolating filters: a sinc under a Kaiser window. Pure functions;
 * any thread; meant for set-up, as they are slow. */
#pragma once

#include <stdint.h>

#define XP_LOWPASS_TAPS_MAX 256

typedef struct xp_lowpass {
    double cutoff; /* where the gain is a half, in cycles a sample */
    double reach;  /* samples either side of the centre */
    double beta;   /* of the window: more gives less ripple and a slower fall */
} xp_lowpass;

/* Weights, adding up to one, that give the value at `position` from samples 0 to taps - 1. */
void xp_lowpass_weights(double *weights, int taps, xp_lowpass filter, double position);

/* Rounds weights to whole parts of `unit`, keeping their sum so that flat areas stay exact. */
void xp_weights_round(int16_t *out, const double *weights, int taps, int unit);
