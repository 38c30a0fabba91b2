/* How much longer to wait for sound that keeps arriving after it was needed: late sound is better
 * than broken sound. One stall changes nothing, and slack that goes unused is given back.
 * Plain values in seconds, ready when zeroed; any thread; cannot fail. */
#pragma once

#include <stdbool.h>

#define XP_SLACK_MAX 2.0
#define XP_SLACK_WINDOWS 32

typedef struct xp_slack {
    double seconds;
    double worst[XP_SLACK_WINDOWS]; /* lateness in each half second, the one under way first */
    double window_age;
    bool noted; /* in the window under way */
} xp_slack;

/* Sound has arrived this long after it would have been needed with no slack; negative if before. */
void xp_slack_note(xp_slack *slack, double lateness);

/* Lets time pass, which may change `seconds`. */
void xp_slack_step(xp_slack *slack, double step);
