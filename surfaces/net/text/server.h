/* The text socket: the command language, a line at a time, on the user's own Unix socket and on
 * the TCP port that [control] text names. */
#pragma once

#include "surfaces/hub.h"

extern const xp_surface xp_text_surface;
