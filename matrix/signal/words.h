/* Words as people type them: any letter case, either spelling, now and then misspelt.
 * Pure functions on UTF-8; any thread; nothing allocates. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define XP_WORD_MAX 192 /* bytes of a word or path that count, with the terminator */

/* The one spelling used for comparing: lower case, "colour", "program", "centre" and "grey". */
void xp_word_fold(char out[XP_WORD_MAX], const char *word);

bool xp_word_equal(const char *a, const char *b);

/* Finds the nearest valid word: start with {.typed = ...}, offer every candidate, then ask. */
typedef struct xp_suggestion {
    const char *typed;
    char best[XP_WORD_MAX];   /* empty until something is offered */
    size_t distance;          /* in edits, from `typed` to `best` */
    char folded[XP_WORD_MAX]; /* private */
} xp_suggestion;

void xp_suggestion_offer(xp_suggestion *suggestion, const char *candidate);

/* Copies as much as fits without splitting a character, and terminates. False if it was cut. */
bool xp_text_copy(char *out, size_t size, const char *text);

/* Appends, likewise. */
bool xp_text_append(char *out, size_t size, const char *text);

/* Strips white space from both ends, in place. Returns the new start. */
char *xp_text_trim(char *text);

/* Cuts the first word off *rest, in place, and moves *rest to the next word. "" at the end. */
char *xp_text_next_word(char **rest);

/* Strips one pair of matching quotes that enclose the whole text, in place. */
char *xp_text_unquote(char *text);

/* What follows `prefix` (any letter case) in `text`, or NULL if it starts otherwise. */
const char *xp_text_after(const char *text, const char *prefix);

bool xp_text_ends_with(const char *text, const char *suffix);

bool xp_text_is_utf8(const char *text, size_t size);

/* Makes it UTF-8, in place, with a ? for each byte that is no part of a character. A file's name
 * may hold any bytes, and a message that quotes part of a word may have split a character. */
void xp_text_mend(char *text);
