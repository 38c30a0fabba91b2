#include "engine/switcher/workers.h"

#include <stdlib.h>

#include "matrix/signal/bell.h"

struct worker {
    xp_workers *team;
    void *scratch;
    xp_bell bell; /* the frame thread's rings when the last strip is drawn */
    xp_thread thread;
};

struct xp_workers {
    /* Read only by a thread that has claimed a strip, and changed only when none is out. */
    const xp_plan *plan;
    int pass, strips;
    atomic_int unclaimed, undrawn;
    atomic_bool stopping;
    int count;
    struct worker members[]; /* the frame thread first */
};

/* Takes a share of what is left, so that each thread reads long stretches of memory at first and
 * they still finish together. Returns how many were left before, or 0. */
static int claim(xp_workers *team, int *taken)
{
    int left = team->unclaimed;
    do
        *taken = team->count == 1 ? left : 1 + left / (2 * team->count);
    while (left > 0 && !atomic_compare_exchange_weak(&team->unclaimed, &left, left - *taken));
    return left;
}

static void draw_strips(struct worker *worker)
{
    xp_workers *team = worker->team;
    for (int left, taken; (left = claim(team, &taken)) > 0;) {
        for (int i = 0; i < taken; i++)
            xp_plan_draw(team->plan, team->pass, team->strips - left + i, worker->scratch);
        if (atomic_fetch_sub(&team->undrawn, taken) == taken)
            xp_bell_ring(&team->members[0].bell);
    }
}

static void work(void *self)
{
    struct worker *worker = self;
    while (xp_bell_wait(&worker->bell, XP_FOREVER) && !worker->team->stopping)
        draw_strips(worker);
}

int xp_workers_start(xp_workers **workers, int count, xp_priority priority, xp_error *err)
{
    count = count > 1 ? count : 1;
    xp_workers *team = *workers = calloc(1, sizeof *team + (size_t)count * sizeof(struct worker));
    if (!team)
        return xp_fail_memory(err);
    team->count = count;
    int rc = 0;
    for (struct worker *worker = team->members; rc == 0 && worker < team->members + count;
         worker++) {
        worker->team = team;
        worker->scratch = aligned_alloc(64, XP_SCRATCH_SIZE);
        if (!worker->scratch)
            rc = xp_fail_memory(err);
        else if (worker > team->members)
            rc = xp_thread_start(&worker->thread, "draw", priority, work, worker, err);
    }
    return rc;
}

void xp_workers_stop(xp_workers **workers)
{
    xp_workers *team = *workers;
    if (!team)
        return;
    team->stopping = true;
    for (struct worker *worker = team->members; worker < team->members + team->count; worker++) {
        xp_bell_ring(&worker->bell);
        xp_thread_join(&worker->thread);
        free(worker->scratch);
    }
    free(team);
    *workers = NULL;
}

void xp_workers_draw(xp_workers *workers, xp_plan *plan)
{
    workers->plan = plan;
    workers->strips = xp_plan_strips(plan);
    for (int pass = 0, passes = xp_plan_seal(plan); pass < passes; pass++) {
        workers->pass = pass;
        workers->undrawn = workers->strips;
        workers->unclaimed = workers->strips;
        for (int i = 1; i < workers->count; i++)
            xp_bell_ring(&workers->members[i].bell);
        draw_strips(&workers->members[0]);
        while (workers->undrawn > 0)
            xp_bell_wait(&workers->members[0].bell, XP_FOREVER);
    }
}

void *xp_workers_scratch(xp_workers *workers)
{
    return workers->members[0].scratch;
}
