/* A parameter as it stands now. For the frame thread, or for any other before the first frame and
 * after the last; meanwhile those read an xp_state. Real-time safe; cannot fail. Text is borrowed
 * from the parameter, and a NULL one reads as 0 and "". */
#pragma once

#include "engine/command/registry.h"

xp_value xp_param_value(const xp_control *param);

static inline double xp_param_number(const xp_control *param)
{
    return xp_param_value(param).number;
}

bool xp_param_is(const xp_control *param, xp_value value);

/* Whether a choice stands at this word. */
bool xp_param_says(const xp_control *param, const char *choice);
