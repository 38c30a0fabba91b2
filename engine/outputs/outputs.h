/* The part that runs every [output] of the show. */
#pragma once

#include "engine/part.h"

extern const xp_part xp_outputs_part;
