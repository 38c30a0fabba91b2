/* Commands with their frames, from the frame thread to one clerk. Most commands carry no text, so
 * it holds many more of them than a queue of whole commands would. Neither end waits or allocates.
 */
#pragma once

#include <stdint.h>

#include "engine/command/command.h"

typedef struct xp_trail xp_trail;

/* NULL when out of memory. */
xp_trail *xp_trail_create(void);

/* Once both threads stop. Clears *trail. */
void xp_trail_destroy(xp_trail **trail);

/* -EAGAIN when full. The origin is not kept. */
int xp_trail_push(xp_trail *trail, int64_t frame, const xp_command *command);

/* False when empty. */
bool xp_trail_pop(xp_trail *trail, int64_t *frame, xp_command *command);
