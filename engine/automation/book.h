/* A stored file of named pages of commands, each under a heading such as [macro opener]. People
 * edit them too, so saving one page leaves every other line as it was. Unless they say otherwise
 * these calls allocate and wait for the disk, so they are not for a real-time thread. */
#pragma once

#include <limits.h>

#include "matrix/signal/textfile.h"
#include "matrix/signal/words.h"

typedef struct xp_book {
    const char *kind;      /* "macros" */
    const char *page_kind; /* "macro" */
    char path[PATH_MAX];
} xp_book;

/* As xp_stored_read, but a book that has not been written yet is empty. */
char *xp_book_read(const xp_book *book, xp_problems *problems);

/* The name in a heading, cut out of `line`, or NULL if the line is not a heading. One of the wrong
 * kind, or with a name that is not one word, adds a problem. */
const char *xp_book_heading(const xp_book *book, char *line, xp_place place, xp_problems *problems);

/* -EINVAL unless it is one word or a number. */
int xp_book_check_name(const char *name, xp_error *err);

/* -ENOENT for a page, such as a "macro", that is not among the names offered. Real-time safe. */
int xp_book_refuse(const char *page_kind, const xp_suggestion *nearest, xp_error *err);

/* `text` with `body` as the page `name`: in place of the old page, or else at the end. A NULL
 * body removes it. The caller frees the result, which is NULL when out of memory. */
char *xp_book_edit(const xp_book *book, const char *text, const char *name, const char *body);

/* Does that to the file as it now stands, atomically. */
int xp_book_save_page(const xp_book *book, const char *name, const char *body, xp_error *err);
