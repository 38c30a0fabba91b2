/* The part behind `macro run` and `macro learn`: named lists of commands with waits, several at
 * once. */
#pragma once

#include "engine/part.h"

extern const xp_part xp_macros_part;

/* Main thread, from the `link` of a later part, or frame thread. Whether there is such a macro. */
bool xp_macros_have(const xp_engine *engine, const char *name);
