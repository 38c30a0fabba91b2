/* The part behind `memory store` and `memory recall`: named snapshots, kept in a text file. A
 * render reads the file but never writes it, so that it gives the same bytes each time. */
#pragma once

#include "engine/part.h"

extern const xp_part xp_memories_part;
