/* Commands in order, each with a time and the line that it came from: what a cue file, a macro, a
 * memory or saved state is once parsed. Empty when zeroed. Building one allocates; any thread may
 * read one that is complete. */
#pragma once

#include <stdint.h>

#include "engine/command/command.h"
#include "matrix/signal/textfile.h"
#include "matrix/signal/timing.h"

typedef struct xp_step {
    int64_t frame;
    int line;
    xp_packed_command *command;
} xp_step;

typedef struct xp_script {
    xp_step *steps;
    size_t count, room;
} xp_script;

/* Copies the command. -ENOMEM. */
int xp_script_add(xp_script *script, int64_t frame, int line, const xp_command *command);

/* Cuts up the text of a cue file: WHEN COMMAND lines. They come out by frame, and within a frame by
 * line. */
void xp_script_parse_cues(xp_script *script, xp_lines lines, const xp_registry *registry,
                          xp_ratio rate, xp_problems *problems);

/* Leaves it empty. */
void xp_script_clear(xp_script *script);
