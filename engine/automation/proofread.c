#include "engine/automation/proofread.h"

#include <ctype.h>
#include <string.h>

#include "engine/automation/keys.h"
#include "engine/automation/macros.h"
#include "engine/automation/memories.h"

/* The names that `macro learn` or `memory store` may have been given by now. More than can exist at
 * once are not kept track of: any name then passes. */
struct promises {
    int count;
    char names[XP_MEMORIES_MAX + 1][XP_NAME_SIZE];
};

struct reader {
    const xp_library *library;
    const xp_bank *bank;
    bool lacks_rundown;
    struct promises macros, memories;
};

/* The first word of the step's argument, kept in *command; NULL if it is not the verb at `path`. */
static const char *name_in(const xp_step *step, const char *path, xp_command *command)
{
    xp_command_unpack(command, step->command);
    char *rest = command->text;
    return strcmp(command->control->path, path) == 0 ? xp_text_next_word(&rest) : NULL;
}

static bool is_promised(const struct promises *promises, const char *name)
{
    for (int i = 0; i < promises->count; i++)
        if (xp_word_equal(promises->names[i], name))
            return true;
    return promises->count == XP_COUNT_OF(promises->names);
}

static void promise(struct promises *promises, const char *name)
{
    if (name && !is_promised(promises, name))
        xp_text_copy(promises->names[promises->count++], XP_NAME_SIZE, name);
}

static void note_step(struct reader *reader, const xp_step *step)
{
    xp_command command;
    promise(&reader->macros, name_in(step, "macro.learn", &command));
    promise(&reader->memories, name_in(step, "memory.store", &command));
}

/* A number could come to mean whichever macro is learned. */
static bool may_be_macro(const struct reader *reader, const char *name)
{
    return xp_library_find(reader->library, name) || is_promised(&reader->macros, name) ||
           (isdigit((unsigned char)*name) && reader->macros.count);
}

static int check_step(const struct reader *reader, const xp_step *step, xp_error *err)
{
    xp_command command;
    const char *name = name_in(step, "macro.run", &command);
    if (name && !may_be_macro(reader, name))
        return xp_library_refuse(reader->library, name, err);
    name = name_in(step, "memory.recall", &command);
    if (name && xp_bank_find(reader->bank, name) < 0 && !is_promised(&reader->memories, name))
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
        if (check_step(reader, &macro->steps[i], &err) < 0)
            xp_problems_warn(problems, (xp_place){file, macro->steps[i].line}, "%s", err.text);
}

void xp_proofread(const xp_engine *engine, const xp_script *cues)
{
    const xp_studio *studio = xp_engine_studio(engine);
    xp_problems *problems = studio->problems;
    xp_automation_keys keys;
    xp_automation_keys_read(&keys, studio);
    struct reader reader = {xp_macros_library(engine), xp_memories_bank(engine),
                            !keys.rundown[0] && !studio->options.replay};
    if (!reader.library || !reader.bank)
        return;
    /* A macro may be run at any time, so what any of them promises holds from the start. */
    for (int i = 0; i < reader.library->count; i++)
        for (size_t step = 0; step < reader.library->macros[i].script.count; step++)
            note_step(&reader, &reader.library->macros[i].script.steps[step]);
    xp_error err;
    for (size_t i = 0; i < cues->count && !xp_problems_are_many(problems); i++) {
        if (check_step(&reader, &cues->steps[i], &err) < 0)
            xp_problems_add(problems, (xp_place){studio->options.cues, cues->steps[i].line}, "%s",
                            err.text);
        note_step(&reader, &cues->steps[i]);
    }
    for (int i = 0; i < reader.library->count; i++)
        check_macro(&reader, &reader.library->macros[i].script, keys.macros, problems);
}
