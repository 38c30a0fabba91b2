/* Serves the ATEM protocol on the port that [control] atem names. */
#pragma once

#include "surfaces/hub.h"

#define XP_ATEM_CLIENTS_MAX 64

extern const xp_surface xp_atem_surface;
