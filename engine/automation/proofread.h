/* Finds misspelt macro and memory names before the show. Parsing cannot, as names come and go while
 * it runs. */
#pragma once

#include "engine/automation/script.h"
#include "engine/engine.h"

/* Main thread, once the macros and memories are loaded. Adds a problem for each cue that names one
 * which neither exists nor is made by an earlier cue or a macro. */
void xp_proofread_cues(const xp_engine *engine, const xp_script *cues, const char *file);
