/* Sources that are computed once and need no thread. */
#pragma once

#include "matrix/sources/source.h"

extern const xp_source_kind xp_colour_source; /* colour:#0047bb */
extern const xp_source_kind xp_bars_source;   /* bars:100/0/75/0, with line-up tone */
