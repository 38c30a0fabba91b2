/* What the libFuzzer targets share. They parse and translate, and never carry a command out or open
 * what a show names, so no input can reach a file, a device or the network. */
#pragma once

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

#include "engine/engine.h"
#include "surfaces/cli/reference/specimen.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* A studio with every kind of parameter, kept until exit. */
static inline const xp_studio *specimen_studio(void)
{
    static xp_problems problems;
    static xp_engine *engine;
    if (!engine) {
        int rc = xp_engine_create(&engine, xp_specimen_show(&problems),
                                  &(xp_options){.live = true, .threads = 1}, NULL);
        assert(rc == 0 && !problems.errors);
    }
    return xp_engine_studio(engine);
}
