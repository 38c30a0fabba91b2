#include "engine/automation/proofread.h"

#include <ctype.h>
#include <string.h>

#include "engine/automation/keys.h"
#include "engine/automation/macros.h"
#include "engine/automation/memories.h"

struct reader {
    const xp_library *library;
    const xp_bank *bank;
    const xp_script *cues;
    bool lacks_rundown;
};

/* The first word of the step's argument, kept in *command; NULL if it is not the verb at `path`. */
static const char *name_in(const xp_step *step, const char *path, xp_command *command)
{
    xp_command_unpack(command, step->command);
    char *rest = command->text;
    return strcmp(command->control->path, path) == 0 ? xp_text_next_word(&rest) : NULL;
}

/* Whether one of the first `count` steps gives that verb with this name, or with any if it is NULL.
 */
static bool gives(const xp_script *script, size_t count, const char *path, const char *name)
{
    while (count-- > 0) {
        xp_command command;
        const char *given = name_in(&script->steps[count], path, &command);
        if (given && (!name || xp_word_equal(given, name)))
            return true;
    }
    return false;
}

static bool may_be_given(const struct reader *reader, size_t cue, const char *path,
                         const char *name)
{
    bool given = gives(reader->cues, cue, path, name);
    for (int i = 0; !given && i < reader->library->count; i++) {
        const xp_script *macro = &reader->library->macros[i].script;
        given = gives(macro, macro->count, path, name);
    }
    return given;
}

/* `cue` is how many cues may have been given before the step. */
static int check_step(const struct reader *reader, const xp_step *step, size_t cue, xp_error *err)
{
    xp_command command;
    const char *name = name_in(step, "macro.run", &command);
    /* A number could come to mean whichever macro is learned. */
    if (name && !xp_library_find(reader->library, name) &&
        !may_be_given(reader, cue, "macro.learn", isdigit((unsigned char)*name) ? NULL : name))
        return xp_library_refuse(reader->library, name, err);
    name = name_in(step, "memory.recall", &command);
    if (name && xp_bank_find(reader->bank, name) < 0 &&
        !may_be_given(reader, cue, "memory.store", name))
        return xp_bank_refuse(reader->bank, name, err);
    if (reader->lacks_rundown && command.control->verb &&
        strcmp(command.control->target, "rundown") == 0)
        return xp_fail(err, -ENOENT, "there is no rundown; name one in the show's [automation]");
    return 0;
}

/* Only warnings: the operator may store a memory by hand before running the macro. */
static void check_macro(const struct reader *reader, const xp_script *macro, const char *file,
                        xp_problems *problems)
{
    xp_error err;
    for (size_t i = 0; i < macro->count; i++)
        if (check_step(reader, &macro->steps[i], reader->cues->count, &err) < 0)
            xp_problems_warn(problems, (xp_place){file, macro->steps[i].line}, "%s", err.text);
}

void xp_proofread(const xp_engine *engine, const xp_script *cues)
{
    const xp_studio *studio = xp_engine_studio(engine);
    xp_problems *problems = studio->problems;
    xp_automation_keys keys;
    xp_automation_keys_read(&keys, studio);
    struct reader reader = {xp_macros_library(engine), xp_memories_bank(engine), cues,
                            !keys.rundown[0] && !studio->options.replay};
    if (!reader.library || !reader.bank)
        return;
    xp_error err;
    for (size_t i = 0; i < cues->count && !xp_problems_are_many(problems); i++)
        if (check_step(&reader, &cues->steps[i], i, &err) < 0)
            xp_problems_add(problems, (xp_place){studio->options.cues, cues->steps[i].line}, "%s",
                            err.text);
    for (int i = 0; i < reader.library->count; i++)
        check_macro(&reader, &reader.library->macros[i].script, keys.macros, problems);
}
