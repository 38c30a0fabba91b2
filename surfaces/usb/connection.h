/* One open USB panel: a read always pending, and one write at a time, all asynchronous. It belongs
 * to the loop, and frees itself some time after it is closed. */
#pragma once

#include <libusb.h>

#include "surfaces/panel/driver.h"

typedef struct xp_usb_connection xp_usb_connection;

/* Called from a libuv callback of the connection's own, once it is gone. */
typedef void xp_usb_closed(void *user);

/* Claims the device for `link`, and sets link->connection. Fails with the remedy. */
int xp_usb_connection_open(libusb_device *device, xp_panel_link *link, xp_usb_closed *closed,
                           void *user, xp_error *err);

void xp_usb_connection_flush(xp_panel_link *link);

/* Darkens the panel first, if it is still there to be told. */
void xp_usb_connection_close(xp_panel_link *link);
