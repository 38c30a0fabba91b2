/* The part that mixes the sound: it takes each source's from the feeds or a sound card, and fills
 * the buses that are wanted. It comes after xp_cards_part. */
#pragma once

#include "engine/engine.h"

extern const xp_part xp_sound_part;

/* These two are fixed once the sound part is created, and any thread may ask. */

/* How many ticks after a frame's own the last of its sound is delivered. */
int xp_sound_lag_frames(const xp_engine *engine);

/* From when a picture is due until its sound leaves a sound card. */
int64_t xp_sound_playback_ns(const xp_engine *engine);
