/* One [source] section at work: its keys, the parameters that every source has, and its kind.
 * Owned by the inputs part. Main thread, but for xp_source_fetch. */
#pragma once

#include "engine/engine.h"
#include "engine/inputs/kinds.h"

/* What each frame touches stands together, ahead of the long texts: drawing empties the cache, so a
 * source that is off air costs as many misses as it has lines. */
typedef struct xp_source {
    const xp_source_kind *kind; /* NULL for a source that is only a sound card */
    void *self;
    xp_source_setup setup;
    xp_source_yield yield;
    double delay_ms, phase;
    int64_t lost_frames; /* since the signal went */
    int picture_delay;
    int kept;                                    /* pictures in `delayed` */
    xp_frame *delayed[XP_PICTURE_DELAY_MAX + 1]; /* the newest first */

    xp_section *section;
    int alpha;
    xp_input fallback;
    double hold_s;
    char input[XP_TEXT_SIZE];
    char label[512]; /* bytes: a letter of many scripts takes three */
} xp_source;

/* Makes every key known to the show, used or not, for suggestions and the reference. */
int xp_source_declare_keys(const xp_studio *studio, xp_error *err);

/* `source` starts zeroed. `media` is borrowed. The user's mistakes go to the show's problems. */
int xp_source_create(xp_source *source, const xp_studio *studio, xp_input number, const char *media,
                     xp_error *err);

/* Adds a problem at its `input` line. */
void xp_source_blame(const xp_source *source, const xp_error *why);

/* Frame thread. Fails only in a render. */
int xp_source_fetch(xp_source *source, const xp_source_moment *now, xp_feed *feed, xp_error *err);

/* Whether its signal has been lost for longer than its last picture is held. */
bool xp_source_needs_fallback(const xp_source *source);

void xp_source_destroy(xp_source *source);
