/* Compares picture rates. Pure; any thread. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "matrix/signal/timing.h"

/* Whether they are as close as 30 and 29.97, so that one picture can stand for one frame. */
static inline bool xp_rates_are_near(xp_ratio a, xp_ratio b)
{
    return fabs(xp_ratio_value(a) / xp_ratio_value(b) - 1) < 0.01;
}
