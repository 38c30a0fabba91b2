#include "matrix/signal/clerk.h"

static void serve(void *user)
{
    xp_clerk *clerk = user;
    for (bool last = false; !last;) {
        xp_bell_wait(&clerk->bell, XP_FOREVER);
        last = clerk->stopping;
        clerk->work(clerk->user);
    }
}

int xp_clerk_start(xp_clerk *clerk, const char *name, xp_priority priority, xp_error *err)
{
    return xp_thread_start(&clerk->thread, name, priority, serve, clerk, err);
}

void xp_clerk_wake(xp_clerk *clerk)
{
    if (clerk->thread.started)
        xp_bell_ring(&clerk->bell);
    else if (clerk->work)
        clerk->work(clerk->user);
}

void xp_clerk_stop(xp_clerk *clerk)
{
    clerk->stopping = true;
    xp_clerk_wake(clerk);
    xp_thread_join(&clerk->thread);
    clerk->work = NULL;
}
