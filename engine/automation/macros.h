/* The part behind `macro run` and `macro learn`: named lists of commands with waits, several at
 * once. */
#pragma once

#include "engine/automation/library.h"

extern const xp_part xp_macros_part;

/* Main thread, from the `link` of a later part, or frame thread. The macros in force, borrowed
 * until the next command; NULL if their file has errors. */
const xp_library *xp_macros_library(const xp_engine *engine);
