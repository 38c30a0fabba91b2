#include "surfaces/usb/arrival.h"

static bool is_key(const xp_model *model, int code)
{
    xp_panel_widget widget;
    return xp_widget_of_code(XP_BUS_USB, model, code, &widget) && widget.kind == XP_WIDGET_KEY;
}

void xp_usb_arrival_judge(xp_usb_arrival *arrival, xp_events *events, int64_t now_ns)
{
    int found_down = 0;
    for (const xp_event *event = events->items; event < events->items + events->count; event++) {
        bool *known = &arrival->known[(uint8_t)event->code];
        found_down += !*known && event->value != 0 && is_key(arrival->model, event->code);
        *known = true;
    }
    bool early = !arrival->answered && now_ns - arrival->opened_ns < XP_ARRIVAL_NS;
    arrival->answered |= events->snapshot;
    /* One press brought the report, and nothing says which of several keys that was. */
    events->snapshot |= early || found_down > 1;
}
