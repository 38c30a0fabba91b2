/* A peak meter, which rises at once and falls as a PPM does. Plain values; any thread; cannot fail.
 */
#pragma once

#include "audio/decibel.h"
#include "audio/samples.h"

typedef struct xp_meter {
    double left_db, right_db;
} xp_meter;

#define XP_METER_AT_REST ((xp_meter){XP_SILENCE_DB, XP_SILENCE_DB})

/* `peak` is that of the next `count` samples. */
void xp_meter_show(xp_meter *meter, xp_stereo peak, int count);
