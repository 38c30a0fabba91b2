/* The control loop of drift control: from how far behind the sound is, how much faster to play it.
 * Two low-pass stages keep jitter out of the pitch, and proportional and integral terms follow.
 * Plain values, ready when zeroed; any thread; cannot fail. */
#pragma once

typedef struct xp_servo {
    double age;       /* seconds since it was last set right; it narrows as it ages */
    double smooth[2]; /* the error after each low-pass stage */
    double drift;     /* the integral term: how much faster the other clock is, as a fraction */
} xp_servo;

/* Returns the fraction by which to speed up for the next `step` seconds. `error` is in seconds. */
double xp_servo_step(xp_servo *servo, double error, double step);

/* After the error was removed by a jump. What it has learnt of the other clock is kept. */
void xp_servo_restart(xp_servo *servo);

/* A value that follows its goal no faster than a change of pitch can hide. */
typedef struct xp_glide {
    double value, speed; /* seconds, and seconds a second */
} xp_glide;

void xp_glide_step(xp_glide *glide, double goal, double step);
