/* How automation reads and works the mixer: through the same commands as an operator, so that the
 * journal sees each one. Frame thread; real-time safe. A NULL control, such as the `play` of a
 * source that has none, reads as 0 and is refused with -ENOENT. `err` may be NULL. */
#pragma once

#include "engine/engine.h"

xp_value xp_param_value(const xp_control *param);

static inline double xp_param_number(const xp_control *param)
{
    return xp_param_value(param).number;
}

bool xp_param_is(const xp_control *param, xp_value value);

/* Whether a choice stands at this word. */
bool xp_param_says(const xp_control *param, const char *choice);

/* Gives nothing if the parameter already has the value. */
int xp_give_value(xp_engine *engine, const xp_control *param, xp_value value, xp_error *err);

int xp_give_verb(xp_engine *engine, const xp_control *verb, const char *argument, xp_error *err);
