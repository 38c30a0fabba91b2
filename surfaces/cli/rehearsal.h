/* Finds how long this machine takes over a frame of a show, by rendering a moment of it: its own
 * clips and encoders, half way through a mix, with bars for live sources and null for outputs. */
#pragma once

#include "surfaces/cli/arguments.h"

typedef struct xp_rehearsal {
    double elapsed_ms; /* a frame, on the clock, with whatever else the machine is doing */
    double work_ms;    /* a frame, of processor time, shared among the cores */
} xp_rehearsal;

/* Main thread; takes a few seconds at most, and writes nothing. The show must be free of mistakes.
 */
int xp_rehearse(const xp_arguments *arguments, xp_rehearsal *pace, xp_error *err);
