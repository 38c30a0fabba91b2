#include "audio/drift/servo.h"

#include <math.h>

#define WIDEST (2 * M_PI * 0.1) /* radians a second */
#define NARROWEST (2 * M_PI * 0.02)
#define HALVING_AGE 4.0 /* seconds */
#define SMOOTHING 10.0  /* the low-pass stages' corner, in bandwidths */
#define DRIFT_MAX 0.02

#define GLIDE_SPEED_MAX 0.005 /* a twelfth of a semitone */
#define GLIDE_SECONDS 1.0

static double within(double value, double limit)
{
    return fmin(fmax(value, -limit), limit);
}

static void approach(double *value, double goal, double corner, double step)
{
    *value += (goal - *value) * (1 - exp(-corner * step));
}

double xp_servo_step(xp_servo *servo, double error, double step)
{
    double bandwidth = fmax(WIDEST * HALVING_AGE / (HALVING_AGE + servo->age), NARROWEST);
    servo->age += step;
    approach(&servo->smooth[0], error, SMOOTHING * bandwidth, step);
    approach(&servo->smooth[1], servo->smooth[0], SMOOTHING * bandwidth, step);
    servo->drift =
        within(servo->drift + bandwidth * bandwidth * servo->smooth[1] * step, DRIFT_MAX);
    return servo->drift + M_SQRT2 * bandwidth * servo->smooth[1];
}

void xp_servo_restart(xp_servo *servo)
{
    *servo = (xp_servo){.drift = servo->drift};
}

void xp_glide_step(xp_glide *glide, double goal, double step)
{
    double wanted = within((goal - glide->value) / GLIDE_SECONDS, GLIDE_SPEED_MAX);
    approach(&glide->speed, wanted, 4 / GLIDE_SECONDS, step); /* critically damped */
    glide->value += glide->speed * step;
}
