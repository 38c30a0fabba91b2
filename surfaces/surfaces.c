/* The surfaces on the event loop, in the order that they are started. */
#include "surfaces/hub.h"

const xp_surface *const xp_surfaces[] = {
    NULL,
};
