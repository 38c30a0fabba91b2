/* Room for every memory, made beforehand so that storing one allocates nothing. It belongs to one
 * thread at a time. */
#pragma once

#include "engine/automation/book.h"
#include "engine/automation/snapshot.h"

#define XP_MEMORIES_MAX 256

typedef struct xp_bank {
    const xp_settings *settings;
    char names[XP_MEMORIES_MAX][XP_NAME_SIZE]; /* "" where a slot is free */
    char snapshots[];
} xp_bank;

/* From a book of memories. The caller frees it. NULL if the file has errors, which it adds. Lines
 * about a source or output that has left the show are passed over with a warning. */
xp_bank *xp_bank_load(const xp_book *book, const xp_settings *settings, xp_problems *problems);

/* The slot of a name, or -1. The name "" finds a free one. */
int xp_bank_find(const xp_bank *bank, const char *name);

xp_snapshot *xp_bank_snapshot(xp_bank *bank, int slot);

/* -ENOENT, offering the memory that is nearest to an unknown name. */
int xp_bank_refuse(const xp_bank *bank, const char *name, xp_error *err);
