/* The outputs that carry the show away, which are its recordings and streams. Any thread, once the
 * registry is complete and before the first frame; cannot fail. */
#pragma once

#include "engine/command/registry.h"

#define XP_CARRIERS_MAX 32

typedef struct xp_carrier {
    const char *name; /* borrowed from the registry */
    bool streams;
    const xp_control *on, *health, *seconds, *bit_rate;
} xp_carrier;

typedef struct xp_carriers {
    int count;
    xp_carrier all[XP_CARRIERS_MAX];
} xp_carriers;

void xp_carriers_find(xp_carriers *carriers, const xp_registry *registry);
