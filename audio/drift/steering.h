/* The timing half of drift control: where in a sound on another clock to play, and how fast, so
 * that each sample is heard a set delay after its timestamp. It sees no samples and no clock, so a
 * day of it can be simulated in a moment. Positions count that sound's samples, at 48 kHz.
 * Embedded in its owner and ready when zeroed; one thread at a time; cannot fail. */
#pragma once

#include <stdint.h>

#include "audio/drift/servo.h"
#include "audio/drift/slack.h"

typedef struct xp_steering {
    int64_t received;       /* samples so far */
    int64_t stamp_ns;       /* of the latest chunk */
    int64_t stamp_position; /* of its first sample */
    bool fresh;             /* it has not been measured yet */
    int64_t needed_ns;      /* the timestamp up to which sound was last needed, with no delay */

    /* Sound fades in from `opens`, and while `closing` out again by `closes`. */
    int64_t opens, closes;
    bool started, closing;

    xp_servo servo;
    xp_slack slack;
    xp_glide delay; /* with the slack */
    double astray;  /* seconds for which the error has been too great to steer out; signed */
    int64_t gaps;   /* times that the sound has been broken off */
} xp_steering;

/* One stretch of output, a few milliseconds long. */
typedef struct xp_stretch {
    int64_t start_ns; /* when it is heard */
    int64_t delay_ns; /* how long after its timestamp that should be */
    double seconds;
    double position; /* of its first sample, if play goes straight on */
    int64_t fed;     /* samples before this have gone into the resampler and cannot be faded */
} xp_stretch;

typedef struct xp_drift_course {
    int64_t jump; /* samples to skip first, or to go back; only while the sound is faded out */
    double trim;  /* the fraction by which to play faster */
} xp_drift_course;

void xp_steering_receive(xp_steering *steering, int64_t time_ns, int count);

xp_drift_course xp_steering_steer(xp_steering *steering, const xp_stretch *stretch);

/* Silences it at once. At the next timestamp it fades in again, exactly in sync. */
void xp_steering_interrupt(xp_steering *steering);

/* The fades' gain for the sample at a position. */
float xp_steering_gain(const xp_steering *steering, int64_t position);
