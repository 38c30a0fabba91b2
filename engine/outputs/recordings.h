/* The files that outputs have made, for whatever has to find them again. */
#pragma once

#include <limits.h>
#include <stdatomic.h>

#include "engine/engine.h"

typedef struct xp_recording {
    const char *output; /* its name */
    xp_input from;
    bool has_pictures;
    int64_t first_frame;         /* the studio frame that the file starts with */
    atomic_int_least64_t frames; /* its length so far */
    struct xp_recording *earlier;
    char path[PATH_MAX];
} xp_recording;

/* Any thread; real-time safe. How many outputs the show has. */
int xp_outputs_count(const xp_engine *engine);

/* Likewise. One output's files, the newest first; NULL if there are none. The engine owns them, and
 * they are complete once the outputs have finished. */
const xp_recording *xp_outputs_recordings(const xp_engine *engine, int output);
