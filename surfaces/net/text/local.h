/* The Unix socket on which a user's own mixer listens: crosspoint.sock in $XDG_RUNTIME_DIR, or else
 * in /tmp/crosspoint-UID. Either folder is used only if nobody else can write to it. These calls
 * touch the disk, so they are for the main thread. */
#pragma once

#include <limits.h>

#include "matrix/signal/error.h"

typedef struct xp_local_socket {
    char path[PATH_MAX]; /* empty while nothing is held */
    int lock_fd;
} xp_local_socket;

/* Takes the first name that no running mixer holds (crosspoint.sock, crosspoint-2.sock...) and logs
 * it if it is not the usual one. Returns a listening descriptor, which the caller closes. */
int xp_local_socket_listen(xp_local_socket *local, xp_error *err);

/* Removes the socket and gives its name up. Does nothing if it is zeroed. */
void xp_local_socket_release(xp_local_socket *local);

/* A descriptor connected to `path`, or to the usual socket if that is NULL. */
int xp_local_socket_connect(const char *path, xp_error *err);
