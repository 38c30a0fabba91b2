/* The part that makes a source of each [source] section and fills the tick's feeds from them. */
#pragma once

#include "engine/part.h"

extern const xp_part xp_inputs_part;
