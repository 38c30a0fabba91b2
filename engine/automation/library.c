#include "engine/automation/library.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/signal/timecode.h"
#include "matrix/signal/words.h"

struct reader {
    const xp_studio *studio;
    xp_problems *problems;
    xp_library *library;
    const char *file;
    xp_macro *macro;
    enum {
        UNSEEN,
        CALLING,
        CLEARED
    } marks[XP_MACROS_MAX];
};

void xp_library_free(void *library)
{
    xp_library *old = library;
    for (int i = 0; old && i < old->count; i++)
        xp_script_clear(&old->macros[i].script);
    free(old);
}

const xp_macro *xp_library_find(const xp_library *library, const char *name)
{
    char *rest;
    long number = strtol(name, &rest, 10);
    if (!*rest && number >= 1 && number <= library->count)
        return &library->macros[number - 1];
    for (int i = 0; i < library->count; i++)
        if (xp_word_equal(library->macros[i].name, name))
            return &library->macros[i];
    return NULL;
}

int xp_library_refuse(const xp_library *library, const char *name, xp_error *err)
{
    xp_suggestion nearest = {.typed = name};
    for (int i = 0; i < library->count; i++)
        xp_suggestion_offer(&nearest, library->macros[i].name);
    return xp_book_refuse("macro", &nearest, err);
}

static int open_macro(struct reader *reader, const char *name, xp_error *err)
{
    xp_library *library = reader->library;
    if (library->count == XP_MACROS_MAX)
        return xp_fail(err, -E2BIG, "there can be at most %d macros", XP_MACROS_MAX);
    bool repeated = name[0] && xp_library_find(library, name);
    reader->macro = &library->macros[library->count++];
    xp_text_copy(reader->macro->name, XP_NAME_SIZE, name);
    if (name[0] && !name[strspn(name, "0123456789")])
        return xp_fail(err, -EINVAL, "macros are numbered by their order; give this one a name");
    return repeated ? xp_fail(err, -EEXIST, "there is already a macro '%s'; rename one", name) : 0;
}

static int add_step(xp_macro *macro, int64_t wait, int line, const xp_command *command,
                    xp_error *err)
{
    if (macro->script.count == XP_MACRO_STEPS_MAX)
        return xp_fail(err, -E2BIG, "a macro can have at most %d commands", XP_MACRO_STEPS_MAX);
    macro->closing_wait = 0;
    return xp_script_add(&macro->script, wait, line, command) < 0 ? xp_fail_memory(err) : 0;
}

static int read_wait(struct reader *reader, const char *what, int line, xp_error *err)
{
    xp_macro *macro = reader->macro;
    int64_t frames;
    if (xp_word_equal(what, "operator")) {
        xp_command mark;
        xp_command_verb(&mark, xp_registry_verb(reader->studio->registry, "macro.continue"), NULL);
        mark.action = XP_ACTION_GET; /* so that giving it does nothing */
        int rc = add_step(macro, macro->closing_wait, line, &mark, err);
        return rc < 0 ? rc : add_step(macro, XP_WAIT_FOR_OPERATOR, line, &mark, err);
    }
    if (xp_timecode_parse(what, reader->studio->format.rate, &frames, NULL) < 0)
        return xp_fail(err, -EINVAL, "wait takes frames (25), seconds (2.5s) or the word operator");
    macro->closing_wait += frames;
    return 0;
}

static int read_line(struct reader *reader, char *line, int number, xp_error *err)
{
    if (!reader->macro)
        return xp_fail(err, -EINVAL, "this needs a heading above it, such as [macro opener]");
    const char *wait = xp_text_after(line, "wait");
    if (wait && strchr(" \t", *wait))
        return read_wait(reader, xp_text_unquote(xp_text_trim(line + (wait - line))), number, err);
    xp_command command;
    int rc = xp_command_parse(&command, reader->studio->registry, line, err);
    if (rc < 0)
        return rc;
    if (!xp_macro_may_hold(&command))
        return xp_fail(err, -EPERM,
                       "the network can run any macro, and may not use %s %s in this show",
                       command.control->target, command.control->verb->name);
    return add_step(reader->macro, reader->macro->closing_wait, number, &command, err);
}

/* Depth first: meeting a macro that is still calling closes a circle. */
static void follow_calls(struct reader *reader, const xp_macro *macro)
{
    const xp_control *run = xp_registry_verb(reader->studio->registry, "macro.run");
    const xp_macro *first = reader->library->macros;
    reader->marks[macro - first] = CALLING;
    for (size_t i = 0; i < macro->script.count; i++) {
        xp_command command;
        xp_command_unpack(&command, macro->script.steps[i].command);
        if (command.control != run || xp_problems_are_many(reader->problems))
            continue;
        xp_place place = {reader->file, macro->script.steps[i].line};
        const xp_macro *called = xp_library_find(reader->library, command.text);
        xp_error err;
        if (!called) {
            xp_library_refuse(reader->library, command.text, &err);
            xp_problems_add(reader->problems, place, "%s", err.text);
        } else if (reader->marks[called - first] == CALLING) {
            xp_problems_add(reader->problems, place,
                            "this would make macro %s call itself; remove the line", called->name);
        } else if (reader->marks[called - first] == UNSEEN) {
            follow_calls(reader, called);
        }
    }
    reader->marks[macro - first] = CLEARED;
}

static void read_lines(struct reader *reader, const xp_book *book, char *text)
{
    xp_lines lines = {.rest = text, .place = {book->path}};
    for (char *line; (line = xp_lines_next(&lines, reader->problems));) {
        xp_error err;
        const char *name = xp_book_heading(book, line, lines.place, reader->problems);
        if (name ? open_macro(reader, name, &err) : read_line(reader, line, lines.place.line, &err))
            xp_problems_add(reader->problems, lines.place, "%s", err.text);
    }
    for (int i = 0; i < reader->library->count; i++)
        if (reader->marks[i] == UNSEEN)
            follow_calls(reader, &reader->library->macros[i]);
}

xp_library *xp_library_parse(const xp_book *book, const char *text, const xp_studio *studio,
                             xp_problems *problems)
{
    int errors_before = problems->errors;
    struct reader reader = {studio, problems, calloc(1, sizeof(xp_library)), book->path};
    char *copy = strdup(text);
    if (reader.library && copy)
        read_lines(&reader, book, copy);
    else
        xp_problems_add(problems, (xp_place){book->path}, "out of memory");
    free(copy);
    if (problems->errors == errors_before)
        return reader.library;
    xp_library_free(reader.library);
    return NULL;
}
