#include "engine/automation/proofread.h"

#include <ctype.h>
#include <string.h>

#include "engine/automation/macros.h"
#include "engine/automation/memories.h"

struct reader {
    const xp_library *library;
    const xp_bank *bank;
    const xp_script *cues;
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

static int check_cue(const struct reader *reader, size_t cue, xp_error *err)
{
    const xp_step *step = &reader->cues->steps[cue];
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
    return 0;
}

void xp_proofread_cues(const xp_engine *engine, const xp_script *cues, const char *file)
{
    xp_problems *problems = xp_engine_studio(engine)->problems;
    struct reader reader = {xp_macros_library(engine), xp_memories_bank(engine), cues};
    if (!reader.library || !reader.bank)
        return;
    xp_error err;
    for (size_t cue = 0; cue < cues->count && !xp_problems_are_many(problems); cue++)
        if (check_cue(&reader, cue, &err) < 0)
            xp_problems_add(problems, (xp_place){file, cues->steps[cue].line}, "%s", err.text);
}
