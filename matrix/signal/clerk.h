/* Does the slow work that a real-time thread leaves for it, such as saving files: on a thread of
 * its own once that is started, and until then on the spot, as a render wants. Embedded in its
 * owner, at a fixed address; idle when zeroed. */
#pragma once

#include "matrix/signal/bell.h"
#include "matrix/signal/thread.h"

typedef struct xp_clerk {
    void (*work)(void *user); /* does all that is waiting; the owner sets these two */
    void *user;
    xp_thread thread;
    xp_bell bell;
    atomic_bool stopping;
} xp_clerk;

/* Main thread. */
int xp_clerk_start(xp_clerk *clerk, const char *name, xp_priority priority, xp_error *err);

/* There is work. Once the clerk is started, any thread may say so, and it is real-time safe. */
void xp_clerk_wake(xp_clerk *clerk);

/* Once nobody wakes it. Lets it finish what is waiting, and leaves it idle. */
void xp_clerk_stop(xp_clerk *clerk);
