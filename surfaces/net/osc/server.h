/* Takes OSC on the port that [control] osc names, and sends changes to those in osc_feedback. */
#pragma once

#include "surfaces/hub.h"

extern const xp_surface xp_osc_surface;
