/* The text files that automation keeps: a line that gives the kind and version, then named pages
 * of commands, each under a heading such as [macro opener]. People edit them too, so saving one
 * page leaves every other line as it was. These calls allocate and wait for the disk. */
#pragma once

#include <limits.h>

#include "matrix/signal/alarm.h"
#include "matrix/signal/textfile.h"
#include "matrix/signal/words.h"

#define XP_BOOK_VERSION 1

/* Starts every file that automation writes; takes the kind of file and XP_BOOK_VERSION. */
#define XP_BOOK_HEADER "# crosspoint %s, version %d\n"

typedef struct xp_book {
    const char *kind;      /* "macros" */
    const char *page_kind; /* "macro" */
    char path[PATH_MAX];
} xp_book;

/* Whether text starts with the header of a kind of file. */
bool xp_book_is(const char *text, const char *kind);

/* Reads a file of any kind, as xp_textfile_read, into text that the caller frees. NULL, with a
 * problem added, if it cannot be read or its header gives a later version. */
char *xp_book_read_file(const char *path, xp_problems *problems);

/* Likewise, but a book that has not been written yet is empty. */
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

/* For a file that was read again on air. Logs the problems and empties the list. Returns true and
 * clears the alarm if none was an error; otherwise the alarm gives the first. */
bool xp_book_report(xp_problems *problems, xp_alarm *alarm);
