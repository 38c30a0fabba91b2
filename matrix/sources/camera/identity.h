/* Finds V4L2 cameras by what they are, and not by the number that they happened to be given.
 * These calls wait for devices, so never from a real-time thread. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "matrix/signal/error.h"

typedef struct xp_camera_identity {
    char name[33];   /* empty if it is not known yet */
    char serial[64]; /* may be empty */
    char port[33];
    char index[8]; /* among the nodes of one device */
    bool by_port;  /* it has no serial number, or shares one, as cheap cameras of a make do */
} xp_camera_identity;

/* `address` is a device's path, or part of its name, or NAME@PLACE. The first camera that it opens
 * is noted in *bound, and from then on only that one will do, wherever it reappears. Returns a
 * non-blocking descriptor, which the caller closes. */
int xp_camera_open(const char *address, xp_camera_identity *bound, xp_error *err);

/* Prints a [source] section for each camera. */
void xp_cameras_list(FILE *to);

/* An ioctl that is tried again after a signal. 0, or a negative errno value. */
int xp_camera_ask(int fd, unsigned long request, void *argument);
