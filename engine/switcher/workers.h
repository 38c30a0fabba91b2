/* The threads that draw a plan's strips. The frame thread is one of them, and never waits for
 * another that has not begun a strip. */
#pragma once

#include "effects/plan.h"
#include "matrix/signal/thread.h"

typedef struct xp_workers xp_workers;

/* Main thread. `count` includes the frame thread. Even on failure, *workers must be stopped. */
int xp_workers_start(xp_workers **workers, int count, xp_priority priority, xp_error *err);

/* Main thread. Clears *workers. */
void xp_workers_stop(xp_workers **workers);

/* Frame thread. Seals the plan, and returns when all of it has been drawn. */
void xp_workers_draw(xp_workers *workers, xp_plan *plan);

/* The frame thread's own XP_SCRATCH_SIZE bytes, free between plans. */
void *xp_workers_scratch(xp_workers *workers);
