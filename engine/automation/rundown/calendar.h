/* Puts a rundown's times of day on the calendar. Each is the first such time that is not before the
 * timed event above it, so midnight and a change of the clocks neither skip nor repeat one. Never
 * from a real-time thread. */
#pragma once

#include "engine/automation/rundown/events.h"

/* Sets each timed event's instant. Without dates, the rundown is the one that starts within the
 * hour, unless one is `under_way`; or else the earliest that was not over an hour ago. Times that
 * cannot be in order are added to the problems, under `path`. */
void xp_calendar_place(xp_rundown_events *events, int64_t now_ns, bool under_way, const char *path,
                       xp_problems *problems);
