/* How much longer to wait for sound that keeps arriving after it was needed: late sound is better
 * than broken sound. One stall changes nothing, and slack that goes unused is given back. It keeps
 * the whole delay that sound needs, so when pictures are held back too the slack shrinks at once.
 * Plain values in seconds, ready when zeroed; any thread; cannot fail. */
#pragma once

#include <stdbool.h>

#define XP_SLACK_MAX 2.0
#define XP_SLACK_WINDOWS 32

typedef struct xp_slack {
    double seconds;                 /* to add to the delay */
    double least;                   /* the delay that the sound has been found to need, or 0 */
    double worst[XP_SLACK_WINDOWS]; /* need in each half second, the one under way first */
    double window_age;
    bool noted; /* in the window under way */
} xp_slack;

/* Sound has arrived that would have been just in time with this delay. */
void xp_slack_note(xp_slack *slack, double need);

/* Lets time pass, and sets `seconds` for the delay that is now asked for. */
void xp_slack_step(xp_slack *slack, double step, double delay);
