/* Moves numbers and colours to new values over some frames, each in a straight line. Frame thread,
 * but for making and clearing; real-time safe. */
#pragma once

#include "engine/automation/snapshot.h"

typedef struct xp_glides {
    const xp_settings *settings;
    xp_engine *engine;
    struct xp_setting_glide *each; /* by setting */
    int moving;
    bool stepping;
} xp_glides;

/* -ENOMEM. */
int xp_glides_init(xp_glides *glides, const xp_settings *settings, xp_engine *engine);
void xp_glides_clear(xp_glides *glides);

/* Like a transition, it shows position (k + 1) / frames in the k-th frame from this one, once
 * stepped. False if that setting cannot glide. */
bool xp_glides_begin(xp_glides *glides, int index, double to, int64_t frames);

/* Leaves a setting where it is: somebody else has taken it over. The glides' own commands are not
 * taken for that. */
void xp_glides_cancel(xp_glides *glides, int index);

/* Gives the values for the frame in hand. More than once in a frame is harmless. */
void xp_glides_step(xp_glides *glides);
