/* Keeps the file of macros off the frame thread: it writes down what is being learned, deletes and
 * reloads, and offers a new library after each. A render never writes the file. Embedded in the
 * macros part, and idle when zeroed. */
#pragma once

#include "engine/automation/handover.h"
#include "engine/automation/library.h"
#include "engine/automation/trail.h"
#include "matrix/signal/clerk.h"

typedef struct xp_librarian {
    const xp_studio *studio;
    xp_book book;
    xp_clerk clerk;
    xp_trail *trail;
    xp_handover libraries;
    xp_alarm *alarm;

    /* The clerk's. */
    char *text; /* of the library in force */
    char lesson_name[XP_NAME_SIZE];
    FILE *lesson;
    char *lesson_text;
    size_t lesson_size;
    int64_t lesson_frame; /* of its latest command; -1 before the first */
} xp_librarian;

/* Main thread, once the registry is complete. Reads the file and offers the first library, unless
 * it adds problems to the studio's. */
int xp_librarian_open(xp_librarian *librarian, const xp_studio *studio, const char *path,
                      xp_error *err);

int xp_librarian_start(xp_librarian *librarian, xp_error *err);

/* Frame thread. Passes on `macro learn`, `save`, `cancel`, `delete` or `reload`, or a command to be
 * learned. -EBUSY if the clerk is too far behind. */
int xp_librarian_tell(xp_librarian *librarian, int64_t frame, const xp_command *command,
                      xp_error *err);

/* Main thread. */
void xp_librarian_close(xp_librarian *librarian);
