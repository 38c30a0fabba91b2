/* The kinds of output. Each is asked in turn whether it serves an [output]. */
#include "engine/outputs/sink.h"

const xp_sink_kind *const xp_sink_kinds[] = {
    /* Chosen by `encode`, wherever they go. */

    /* Chosen by how `to` starts. */

    /* Anything else is a file. */

    NULL,
};
