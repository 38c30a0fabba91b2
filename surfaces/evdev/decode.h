/* The kernel's input events as a panel's, apart from any I/O. Pure functions; any thread. */
#pragma once

#include <linux/input.h>

#include "surfaces/panel/event.h"
#include "surfaces/panel/model.h"

/* A widget's code is the kernel's, plus one of these. */
enum {
    XP_EVDEV_KEY = 0,
    XP_EVDEV_ABS = XP_EVDEV_KEY + KEY_CNT,
    XP_EVDEV_REL = XP_EVDEV_ABS + ABS_CNT,
    XP_EVDEV_CODES = XP_EVDEV_REL + REL_CNT,
};

typedef struct xp_evdev_model {
    xp_model model;
    const char *usb_id; /* NULL for a layout that many devices share, which a show must ask for */
    bool shuttle;       /* its jog and ring give positions, although as relative events */
} xp_evdev_model;

/* Ending in {0}. */
extern const xp_evdev_model xp_evdev_models[];

/* Starts zeroed but for its first two members. */
typedef struct xp_evdev_decoder {
    struct input_absinfo axes[ABS_CNT];
    bool shuttle;
    bool jog_known, jog_in_frame, ring_in_frame;
    int jog;
} xp_evdev_decoder;

/* Adds at most one event. Autorepeat adds none. */
void xp_evdev_decode(xp_evdev_decoder *decoder, const struct input_event *event, xp_events *events);

/* As in xp_driver. */
bool xp_evdev_describe(int code, xp_panel_widget_kind *kind, char name[XP_WIDGET_NAME_SIZE]);
