#include "engine/automation/script.h"

#include <stdlib.h>

#include "matrix/signal/timecode.h"
#include "matrix/signal/words.h"

int xp_script_add(xp_script *script, int64_t frame, int line, const xp_command *command)
{
    if (script->count == script->room) {
        size_t room = script->room ? 2 * script->room : 16;
        xp_step *steps = reallocarray(script->steps, room, sizeof *steps);
        if (!steps)
            return -ENOMEM;
        script->steps = steps;
        script->room = room;
    }
    xp_packed_command *packed = xp_command_pack(command);
    if (packed)
        script->steps[script->count++] = (xp_step){frame, line, packed};
    return packed ? 0 : -ENOMEM;
}

static int compare_steps(const void *left, const void *right)
{
    const xp_step *a = left, *b = right;
    return a->frame != b->frame ? (a->frame > b->frame) - (a->frame < b->frame) : a->line - b->line;
}

void xp_script_parse_cues(xp_script *script, xp_lines lines, const xp_registry *registry,
                          xp_ratio rate, xp_problems *problems)
{
    for (char *line; (line = xp_lines_next(&lines, problems));) {
        int64_t frame;
        xp_command command;
        xp_error err;
        int rc = xp_timecode_parse(xp_text_next_word(&line), rate, &frame, &err);
        if (rc == 0)
            rc = xp_command_parse(&command, registry, line, &err);
        if (rc == 0 && xp_script_add(script, frame, lines.place.line, &command) < 0)
            rc = xp_fail_memory(&err);
        if (rc < 0)
            xp_problems_add(problems, lines.place, "%s", err.text);
    }
    if (script->count)
        qsort(script->steps, script->count, sizeof *script->steps, compare_steps);
}

void xp_script_clear(xp_script *script)
{
    for (size_t i = 0; i < script->count; i++)
        free(script->steps[i].command);
    free(script->steps);
    *script = (xp_script){0};
}
