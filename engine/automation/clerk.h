/* Does a part's slow work, such as reading and saving files: on a thread of its own when live, and
 * on the spot in a render, which waits for everything. Embedded in its owner; idle when zeroed. */
#pragma once

#include "matrix/signal/bell.h"
#include "matrix/signal/queue.h"
#include "matrix/signal/thread.h"

typedef struct xp_clerk {
    void (*work)(void *user); /* does all that is waiting */
    void *user;
    xp_thread thread;
    xp_bell bell;
    atomic_bool stopping;
} xp_clerk;

/* Main thread. */
int xp_clerk_start(xp_clerk *clerk, const char *name, bool live, void (*work)(void *user),
                   void *user, xp_error *err);

/* Frame thread; real-time safe when live. */
void xp_clerk_wake(xp_clerk *clerk);

/* Main thread. Lets it finish what is waiting. Does nothing to a clerk that is idle. */
void xp_clerk_stop(xp_clerk *clerk);

/* Carries what a clerk has loaded to the frame thread, and what that replaces back to be freed. */
typedef struct xp_handover {
    _Atomic(void *) fresh;
    xp_queue *spent;
    void (*release)(void *object);
} xp_handover;

#define XP_HANDOVER_HELD_MAX 64 /* objects that the frame thread may hold at once */

/* Main thread. -ENOMEM. */
int xp_handover_init(xp_handover *handover, void (*release)(void *object));

/* Main thread, once the others stop. Releases whatever is on its way. */
void xp_handover_clear(xp_handover *handover);

/* Clerk. Takes `object`, and releases those that were given back or never taken. */
void xp_handover_offer(xp_handover *handover, void *object);

/* Frame thread. The object on offer, now the caller's, or NULL. */
void *xp_handover_take(xp_handover *handover);

/* Frame thread. */
void xp_handover_give_back(xp_handover *handover, void *object);
