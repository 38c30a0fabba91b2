/* A progress bar on standard error: redrawn in place on a terminal, and elsewhere a line now and
 * then. One thread at a time; cannot fail. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct xp_progress {
    int64_t total, done;
    int64_t began_ns, drawn_ns;
    bool terminal;
} xp_progress;

void xp_progress_begin(xp_progress *progress, int64_t total_frames);

void xp_progress_update(xp_progress *progress, int64_t frames);

/* Draws it for the last time, and ends its line. */
void xp_progress_end(xp_progress *progress);
