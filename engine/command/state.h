/* Every parameter and alarm as it stood at the end of one frame: what surfaces draw.
 * A state is immutable and shared by counting references, so any thread may read one that it holds.
 * Nothing here waits or allocates, but for creating the store. */
#pragma once

#include <stdint.h>

#include "engine/command/registry.h"
#include "matrix/signal/alarm.h"

#define XP_STATE_ALARMS_MAX 32

typedef struct xp_state xp_state;

/* The frame that had just been made. */
int64_t xp_state_frame(const xp_state *state);

/* Text is borrowed from the state. A NULL `param` reads as 0 and "". */
xp_value xp_state_value(const xp_state *state, const xp_control *param);

static inline double xp_state_number(const xp_state *state, const xp_control *param)
{
    return xp_state_value(state, param).number;
}

/* As `get` prints it. Returns `out`. */
const char *xp_state_format(const xp_state *state, const xp_control *param, char out[XP_TEXT_SIZE]);

/* Whether a parameter changed from `before`. With no `before`, everything has. */
bool xp_state_differs(const xp_state *state, const xp_state *before, const xp_control *param);

/* The raised alarms, by index from 0; NULL after the last. */
const char *xp_state_alarm(const xp_state *state, size_t index);

const xp_state *xp_state_retain(const xp_state *state);

/* Clears *state, which may be NULL already. */
void xp_state_release(const xp_state **state);

/* Where the engine keeps states. */
typedef struct xp_state_store xp_state_store;

/* Once the registry is complete. NULL when out of memory. */
xp_state_store *xp_state_store_create(const xp_registry *registry, int capacity);

/* Once nobody reads its states. */
void xp_state_store_destroy(xp_state_store **store);

/* Frame thread. A new state with one reference, or NULL while all are held. */
const xp_state *xp_state_capture(xp_state_store *store, xp_alarms *alarms, int64_t frame);
