/* One direction of one ALSA device, served by a thread of its own for as long as the show runs. It
 * recovers from xruns, and when the device stalls or goes it raises an alarm and keeps trying.
 * The caller owns it. The main thread sets it up and destroys it; any thread may read it. */
#pragma once

#include "audio/alsa/leg.h"
#include "audio/alsa/survey.h"
#include "matrix/signal/alarm.h"

typedef struct xp_card xp_card;

typedef struct xp_card_name {
    char device[XP_DEVICE_SIZE];
    bool playback;
    bool of_camera; /* `device` is a camera's address, and the card is any built into it */
} xp_card_name;

typedef struct xp_card_terms {
    int buffer_ms;
    int64_t delay_ns; /* playback: from a chunk's timestamp to the connector */
    xp_alarm *alarm;  /* NULL if nobody need know that it is missing */
} xp_card_terms;

typedef struct xp_card_status {
    bool running;
    int64_t xruns;
    /* Its clock: it had counted `samples`, at a nominal 48 kHz, at `time_ns`. The count goes on
     * without a step across xruns. Both are 0 until it has run. */
    int64_t time_ns, samples;
} xp_card_status;

/* Touches no device. NULL when out of memory. */
xp_card *xp_card_create(const xp_card_name *name);

/* Waits a moment for what it was sent to be heard, and then for its thread. One that a driver will
 * not let go of is abandoned. */
void xp_card_destroy(xp_card **card);

const xp_card_name *xp_card_named(const xp_card *card);

/* Before starting. The card owns the leg. NULL when out of memory. */
xp_leg *xp_card_add_leg(xp_card *card, xp_pick pick);

/* In place of starting: opens and closes it, and words what it found. A camera that has no card is
 * no failure. */
int xp_card_try(xp_card *card, int buffer_ms, xp_error *finding);

/* Does not wait for the device. */
int xp_card_start(xp_card *card, xp_card_terms terms, xp_error *err);

/* Real-time safe. */
xp_card_status xp_card_read(const xp_card *card);
