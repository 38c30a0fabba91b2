/* A show with its engine and surfaces, from loading to statistics: the steps that `run`, `render`
 * and `check` share. Main thread. The calls print what goes wrong and return an exit status. */
#pragma once

#include <stdatomic.h>

#include "surfaces/cli/arguments.h"
#include "surfaces/hub.h"

typedef struct xp_production {
    xp_arguments arguments;
    xp_problems problems;
    xp_show *show;
    xp_engine *engine;
    xp_hub *hub;
    atomic_bool *stop; /* set by SIGINT, SIGTERM and SIGHUP; set it to end the show */
} xp_production;

/* Starts from a production that is zeroed but for its arguments. Loads the show file that is their
 * one operand, or if live the inputs that they name, and reports every mistake together. Touches
 * nothing outside the process. */
int xp_production_open(xp_production *production);

/* Starts the surfaces if live, and then the engine. */
int xp_production_start(xp_production *production);

/* After the last frame of a production that started. `rc` and `err` are the frame loop's.
 * Completes the files and writes the statistics. */
int xp_production_finish(xp_production *production, int rc, const xp_error *err);

/* However far it got. */
void xp_production_close(xp_production *production);
