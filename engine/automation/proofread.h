/* Finds misspelt macro and memory names before the show. Parsing cannot, as names come and go while
 * it runs. */
#pragma once

#include "engine/automation/script.h"
#include "engine/engine.h"

/* Main thread, once the macros and memories are loaded. Adds a problem for each cue that names one
 * which neither exists nor is made by an earlier cue or a macro, or works a rundown that the show
 * lacks. For such a step of a macro it adds a warning. */
void xp_proofread(const xp_engine *engine, const xp_script *cues);
