/* Every macro in a file, parsed. Made on a thread that may allocate; after that it is read-only but
 * for `users`, which is the frame thread's. */
#pragma once

#include "engine/automation/book.h"
#include "engine/automation/script.h"
#include "engine/engine.h"

#define XP_MACROS_MAX 256
#define XP_MACRO_STEPS_MAX 100000

/* In a macro, a step's frame is how long to wait before it: a number of frames, or this. */
#define XP_WAIT_FOR_OPERATOR (-1)

typedef struct xp_macro {
    char name[XP_NAME_SIZE];
    xp_script script;
    int64_t closing_wait; /* after its last step */
} xp_macro;

typedef struct xp_library {
    int users;
    int count;
    xp_macro macros[XP_MACROS_MAX];
} xp_library;

/* The network can run any macro, so none holds a verb that the network may not use. */
static inline bool xp_macro_may_hold(const xp_command *command)
{
    const xp_verb *verb = command->control->verb;
    return !verb || !(verb->flags & XP_VERB_LOCAL);
}

/* From a book's text, which is copied. NULL if it has errors, which it adds; a macro that would run
 * itself, directly or through others, is one. */
xp_library *xp_library_parse(const xp_book *book, const char *text, const xp_studio *studio,
                             xp_problems *problems);

/* `library` is an xp_library, or NULL. */
void xp_library_free(void *library);

/* By name, or by number from 1. NULL if there is none. */
const xp_macro *xp_library_find(const xp_library *library, const char *name);

/* -ENOENT, offering the macro that is nearest to an unknown name. Never waits, but is too slow
 * for a command that the network can repeat. */
int xp_library_refuse(const xp_library *library, const char *name, xp_error *err);
