/* Cue files, and so commands. What parses must be journalled as a cue that parses to the same. */
#include <string.h>

#include "engine/automation/script.h"
#include "tests/fuzz/target.h"

static xp_script parse(char *text, const xp_studio *studio)
{
    xp_problems problems = {0};
    xp_script script = {0};
    xp_script_parse_cues(&script, (xp_lines){.rest = text}, studio->registry, studio->format.rate,
                         &problems);
    return script;
}

static void format(const xp_step *step, const xp_studio *studio, char line[XP_COMMAND_LINE_SIZE])
{
    xp_command command;
    xp_command_unpack(&command, step->command);
    xp_command_format(&command, studio->registry, line);
}

static void check_round_trip(const xp_step *step, const xp_studio *studio)
{
    char first[XP_COMMAND_LINE_SIZE], second[XP_COMMAND_LINE_SIZE], cue[XP_COMMAND_LINE_SIZE + 2];
    format(step, studio, first);
    snprintf(cue, sizeof cue, "0 %s", first);
    xp_script again = parse(cue, studio);
    assert(again.count == 1);
    format(again.steps, studio, second);
    assert(strcmp(first, second) == 0);
    xp_script_clear(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const xp_studio *studio = specimen_studio();
    char *text;
    if (xp_textfile_decode(bytes, size, &text, NULL) < 0)
        return 0;
    xp_script script = parse(text, studio);
    for (size_t i = 0; i < script.count; i++)
        check_round_trip(&script.steps[i], studio);
    xp_script_clear(&script);
    free(text);
    return 0;
}
