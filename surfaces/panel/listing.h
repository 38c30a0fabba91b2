/* The panels' share of `crosspoint devices`, as lines to paste into a show file. Main thread. */
#pragma once

#include <stdio.h>

#include "surfaces/panel/device.h"

/* Every known panel that is plugged in, and every other device that could be mapped. */
void xp_listing_print(FILE *to);

/* Names each control as it is moved, on devices that match `pattern` or, if that is NULL, on all,
 * until SIGINT or SIGTERM. */
int xp_listing_watch(FILE *to, const xp_device *pattern, xp_error *err);
