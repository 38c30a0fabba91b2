/* How a part works the mixer: through the same commands as an operator, so that the journal sees
 * each one. Frame thread; real-time safe. A NULL control, such as the `play` of a source that has
 * none, is refused with -ENOENT. `err` may be NULL. */
#pragma once

#include "engine/engine.h"

/* Gives nothing if the parameter already has the value. */
int xp_give_value(xp_engine *engine, const xp_control *param, xp_value value, xp_error *err);

int xp_give_verb(xp_engine *engine, const xp_control *verb, const char *argument, xp_error *err);
