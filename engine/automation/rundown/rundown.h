/* The part that runs the show's rundown, and its `rundown` verbs and parameters. It stands aside
 * while a journal is replayed, as the journal holds all that it did. */
#pragma once

#include "engine/part.h"

extern const xp_part xp_rundown_part;
