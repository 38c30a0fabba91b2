/* A T-bar at the far end of a network. Its readings are taken as they are, with no end zones or
 * smoothing. Embedded in its owner, and at rest when zeroed. Pure; cannot fail. */
#pragma once

#include <stdbool.h>

#define XP_REMOTE_FADER_TOP 0.9999 /* where some controllers stop */

typedef struct xp_remote_fader {
    bool at_top; /* it finished its last transition there */
} xp_remote_fader;

/* One that always runs upwards, and starts nothing more until it is back at 0. True if *position,
 * as it is left, should go to the mixer. */
static inline bool xp_remote_fader_move(xp_remote_fader *fader, double *position)
{
    if (fader->at_top) {
        fader->at_top = *position > 0;
        return false;
    }
    fader->at_top = *position >= XP_REMOTE_FADER_TOP;
    *position = fader->at_top ? 1 : *position;
    return true;
}

/* Between where an alternating one stands and how far its transition has gone, either way. */
static inline double xp_remote_fader_orient(const xp_remote_fader *fader, double value)
{
    return fader->at_top ? 1 - value : value;
}

/* One that runs each transition from the end where it finished the last. Gives the position. */
static inline double xp_remote_fader_alternate(xp_remote_fader *fader, double reading)
{
    double position = xp_remote_fader_orient(fader, reading);
    if (position < XP_REMOTE_FADER_TOP)
        return position;
    fader->at_top = !fader->at_top;
    return 1;
}
