/* A device that could serve as a panel, and the `device =` lines that pick one. Plain values. */
#pragma once

#include <stddef.h>

#include "surfaces/panel/model.h"

#define XP_DEVICE_TEXT_SIZE 128
#define XP_DEVICE_LINE_SIZE 384

typedef struct xp_device {
    xp_panel_bus bus;
    const xp_model *model; /* NULL unless it is a known panel */
    char name[XP_DEVICE_TEXT_SIZE];
    /* Each of these may be empty. */
    char id[XP_DEVICE_TEXT_SIZE];   /* USB vendor and product: "05f3:04fb" */
    char port[XP_DEVICE_TEXT_SIZE]; /* where it is plugged in: tells two of a model apart */
    char serial[XP_DEVICE_TEXT_SIZE];
    char node[XP_DEVICE_TEXT_SIZE]; /* the file that must be open to its user */
    const char *fault;              /* why it cannot work as it is set, with the remedy; or NULL */
} xp_device;

/* Reads `usb`, `evdev:name=Throttle`, `usb:id=05f3:04fb,port=1-2` or `evdev:/dev/input/event3` into
 * a pattern: a device in which what is empty matches anything. */
int xp_device_parse(xp_device *pattern, const char *text, xp_error *err);

/* A name matches any part of the device's, in any letter case. May look at the disk. */
bool xp_device_matches(const xp_device *pattern, const xp_device *device);

/* A line that picks it, by its port too if it has a twin. Returns `out`. */
const char *xp_device_format(const xp_device *device, bool twin, char out[XP_DEVICE_LINE_SIZE]);

/* Whether it could be opened, touching nothing. A failure gives the remedy. */
int xp_device_check(const xp_device *device, xp_error *err);

/* Says why opening it failed with `error_number`, and the remedy. Returns the negative number. */
int xp_device_explain(const xp_device *device, int error_number, xp_error *err);

/* The first line of a small file, named as by printf, made safe to show; "" if there is none. */
void xp_device_read_fact(char out[XP_DEVICE_TEXT_SIZE], const char *path, ...) XP_PRINTF(2, 3);
