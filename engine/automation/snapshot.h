/* The values of some of the mixer's settings, which are all the parameters that can be set and are
 * not an action under way. Memories and saved state are both snapshots. One is a flat block of
 * `size` bytes that may be copied, and is empty when zeroed. */
#pragma once

#include "engine/engine.h"

/* The settings, and where each lies in a snapshot. Read-only once made. */
typedef struct xp_settings {
    const xp_registry *registry;
    int count;
    const xp_control **params;
    size_t *offsets;
    int *index_by_id; /* -1 for a control that is not a setting */
    size_t size;      /* of a snapshot; a multiple of 8 */
} xp_settings;

typedef struct xp_snapshot xp_snapshot;

/* Once the registry is complete. -ENOMEM; clear it even then. */
int xp_settings_init(xp_settings *settings, const xp_registry *registry);
void xp_settings_clear(xp_settings *settings);

/* As xp_control_is_under, with "all" for everything. Outputs are held only by a scope that starts
 * with "outputs", so that no recall stops a stream unasked. */
bool xp_snapshot_covers(const char *folded_scope, const xp_control *control);

/* Any thread; nothing allocates. A value's text is borrowed from the snapshot. */
bool xp_snapshot_get(const xp_settings *settings, const xp_snapshot *snapshot, int index,
                     xp_value *value);
void xp_snapshot_forget(xp_snapshot *snapshot, int index);

/* Frame thread. Adds the settings under `scope` as they stand, or with NULL every one. */
void xp_snapshot_capture(const xp_settings *settings, xp_snapshot *snapshot, const char *scope);

/* Frame thread. Gives a `set` for each value that differs, in an order that the mixer accepts.
 * Any that it refuses in every order is logged, and the rest still land. */
void xp_snapshot_restore(const xp_settings *settings, const xp_snapshot *snapshot,
                         xp_engine *engine);

/* As `set` lines. */
void xp_snapshot_write(const xp_settings *settings, const xp_snapshot *snapshot, FILE *to);

/* Adds what a parsed command sets. -EINVAL if it does anything else. */
int xp_snapshot_add(const xp_settings *settings, xp_snapshot *snapshot, const xp_command *command,
                    xp_error *err);
