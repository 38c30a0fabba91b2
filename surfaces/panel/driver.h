/* What a bus must provide to carry panels, and what it may ask of the links that it serves.
 * The hooks that take `self` or a link run on the loop. Only opening and closing may wait for a
 * device, as the kernel changes its driver or drains it. */
#pragma once

#include "surfaces/panel/links.h"

/* A link's trouble when its device has taken nothing for this long. */
#define XP_LINK_STALLED "its lamps are out of date; plug it in again"
#define XP_LINK_STALL_MS 2000

typedef struct xp_driver {
    /* Pure. Its known panels by index from 0; NULL after the last. */
    const xp_model *(*model)(int index);

    /* Pure; optional. The widget that a code below `code_count` means on any device. */
    bool (*describe)(int code, xp_panel_widget_kind *kind, char name[XP_WIDGET_NAME_SIZE]);
    int code_count;

    size_t size; /* of its own struct, which is allocated, zeroed, and passed as `self` */

    /* Several times a second. Calls xp_links_sight for each device that is plugged in. */
    void (*scan)(void *self, xp_links *links);

    /* Sets link->connection, and goes on to report with xp_link_input. Fails with the remedy. */
    int (*open)(void *self, xp_panel_link *link, xp_error *err);

    /* Optional. Sends as many looks from xp_link_next_look as the device will take now. */
    void (*flush)(xp_panel_link *link);

    /* Lets go of link->connection, which may finish closing later but leaves the link alone. */
    void (*close)(xp_panel_link *link);

    /* Optional. After the last `close`. Closes its own handles, now or once it can. */
    void (*stop)(void *self);

    /* Optional. After the loop has ended. */
    void (*destroy)(void *self);
} xp_driver;

extern const xp_driver xp_usb_driver, xp_evdev_driver, xp_midi_driver;
extern const xp_driver *const xp_drivers[XP_BUS_COUNT];

uv_loop_t *xp_links_loop(const xp_links *links);

/* `key` stands for one plugging-in of one device. True if it is new: describe it with xp_links_add.
 */
bool xp_links_sight(xp_links *links, xp_panel_bus bus, uint64_t key);
void xp_links_add(xp_links *links, uint64_t key, const xp_device *device);

void xp_link_input(xp_panel_link *link, const xp_events *events);

/* Counts a report that made no sense. */
void xp_link_ignore(xp_panel_link *link);

/* Takes the next look that the device has yet to be sent. */
bool xp_link_next_look(xp_panel_link *link, xp_key_look *look);

/* Closes a connection that has failed. It is opened again if the device is still there. */
void xp_link_lose(xp_panel_link *link);
