/* Sends each source's tally and label to the receivers that [control] tsl3 and tsl5 name. */
#pragma once

#include "surfaces/hub.h"

extern const xp_surface xp_tsl_surface;
