#include "matrix/signal/lowpass.h"

#include <math.h>

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-9; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

static double weight_at(xp_lowpass filter, double distance)
{
    double edge = distance / filter.reach, angle = 2 * M_PI * filter.cutoff * distance;
    if (fabs(edge) >= 1)
        return 0;
    /* Less one, so that the window meets zero and no weight jumps as the position slides. */
    double window = bessel_i0(filter.beta * sqrt(1 - edge * edge)) - 1;
    return fabs(angle) < 1e-9 ? window : window * sin(angle) / angle;
}

void xp_lowpass_weights(double *weights, int taps, xp_lowpass filter, double position)
{
    double sum = 0;
    for (int t = 0; t < taps; t++)
        sum += weights[t] = weight_at(filter, t - position);
    for (int t = 0; t < taps; t++)
        weights[t] /= sum;
}

void xp_weights_round(int16_t *out, const double *weights, int taps, int unit)
{
    double wanted = 0;
    long given = 0;
    for (int t = 0; t < taps; t++) {
        wanted += weights[t] * unit;
        long weight = (long)(wanted + copysign(0.5, wanted)) - given;
        out[t] = (int16_t)(weight < INT16_MAX ? weight : INT16_MAX);
        given += out[t];
    }
}
