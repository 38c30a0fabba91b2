/* Commands, in a cue file or, if the input starts with a heading, in macros. What parses must be
 * journalled as a cue that parses to the same. */
#include "engine/automation/library.h"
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

static void read_cues(char *text, const xp_studio *studio)
{
    xp_script script = parse(text, studio);
    for (size_t i = 0; i < script.count; i++)
        check_round_trip(&script.steps[i], studio);
    xp_script_clear(&script);
}

static void read_macros(const char *text, const xp_studio *studio)
{
    static const xp_book book = {"macros", "macro", "fuzz.macros"};
    xp_problems problems = {0};
    xp_library *library = xp_library_parse(&book, text, studio, &problems);
    assert(!library == (problems.errors > 0));
    xp_library_free(library);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    specimen_studio();
    shut_in();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text;
    if (xp_textfile_decode(bytes, size, &text, NULL) < 0)
        return 0;
    if (text[0] == '[')
        read_macros(text, specimen_studio());
    else
        read_cues(text, specimen_studio());
    free(text);
    return 0;
}
