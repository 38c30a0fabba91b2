#include "engine/automation/rundown/calendar.h"

#define HOUR_NS (3600 * XP_NS_PER_SECOND)

/* A step back in time that would mean a longer wait than this is more likely 1:15 for 13:15. */
#define OVERNIGHT_MAX_NS (12 * HOUR_NS)

struct span {
    const xp_rundown_event *first, *last; /* timed events; NULL if there are none */
    const xp_rundown_event *misplaced, *above_misplaced;
};

static bool place(xp_rundown_event *event, const xp_rundown_event *above, int64_t *day)
{
    int64_t earliest_ns = above ? above->instant_ns : 0;
    bool dated = event->time.day != XP_NO_DATE;
    *day = dated ? event->time.day : *day;
    if (xp_wall_time_find((xp_wall_time){*day, event->time.ns}, earliest_ns, &event->instant_ns))
        return true;
    return !dated &&
           xp_wall_time_find((xp_wall_time){++*day, event->time.ns}, earliest_ns,
                             &event->instant_ns) &&
           event->instant_ns - earliest_ns <= OVERNIGHT_MAX_NS;
}

static struct span place_from(xp_rundown_events *events, int64_t day)
{
    struct span span = {0};
    for (xp_rundown_event *event = events->at; event < events->at + events->count; event++) {
        if (event->start != XP_START_TIME)
            continue;
        if (!place(event, span.last, &day) && !span.misplaced) {
            span.misplaced = event;
            span.above_misplaced = span.last;
        }
        span.first = span.first ? span.first : event;
        span.last = event;
    }
    return span;
}

static int64_t choose_day(xp_rundown_events *events, int64_t now_ns, bool under_way)
{
    int64_t today = xp_wall_time_at(now_ns).day, chosen = today + 1;
    for (int64_t day = today + 1; day >= today - 1; day--) {
        struct span span = place_from(events, day);
        if (!span.first)
            break;
        int64_t wait_ns = span.first->instant_ns - now_ns;
        if (!under_way && wait_ns >= 0 && wait_ns <= HOUR_NS)
            return day;
        if (!span.misplaced && span.last->instant_ns + HOUR_NS > now_ns)
            chosen = day;
    }
    return chosen;
}

void xp_calendar_place(xp_rundown_events *events, int64_t now_ns, bool under_way, const char *path,
                       xp_problems *problems)
{
    struct span span = place_from(events, choose_day(events, now_ns, under_way));
    if (span.misplaced)
        xp_problems_add(problems, (xp_place){path, span.misplaced->line},
                        "this time is ambiguous, as it comes before that on line %d; use the "
                        "24-hour clock, or add a date as in 2026-03-29 09:00",
                        span.above_misplaced ? span.above_misplaced->line : 0);
}
