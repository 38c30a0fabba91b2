/* What passes between a driver and a panel: events in, looks out. Plain values. */
#pragma once

#include "surfaces/panel/binding.h"

#define XP_PANEL_EVENTS_MAX 160

typedef struct xp_event {
    int code;
    double value;      /* as xp_panel_widget_kind says; it need not have changed */
    double resolution; /* of a lever */
} xp_event;

typedef struct xp_events {
    bool snapshot; /* how things were found to stand: a key that is down was not pressed now */
    int count;
    xp_event items[XP_PANEL_EVENTS_MAX];
} xp_events;

static inline void xp_events_add(xp_events *events, int code, double value, double resolution)
{
    if (events->count < XP_PANEL_EVENTS_MAX)
        events->items[events->count++] = (xp_event){code, value, resolution};
}

#define XP_LEVEL_STEPS 100

/* What one widget should show. */
typedef struct xp_key_look {
    int code;
    xp_lamp lamp;
    xp_lamp before; /* as last shown; blank after a connection */
    int level;      /* of a dial's parameter, from 0 to XP_LEVEL_STEPS; otherwise -1 */
    xp_label label; /* on a model with screens */
} xp_key_look;
