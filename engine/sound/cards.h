/* The part that owns the show's ALSA devices, so that sources, outputs and the reference can share
 * one. Any part may ask for a card during `create`; a render opens none of them. */
#pragma once

#include "audio/alsa/card.h"
#include "engine/engine.h"

extern const xp_part xp_cards_part;

/* The card of that name, made if need be, for the user's line at `place`. Borrowed; NULL when out
 * of memory. */
xp_card *xp_cards_claim(xp_engine *engine, const xp_card_name *name, xp_place place);

/* During `link`. A card whose clock is that device's: one that the show already uses, or else its
 * capture side. Borrowed; NULL when out of memory. */
xp_card *xp_cards_clock(xp_engine *engine, const char *device, xp_place place);

/* How long live sound may take to arrive, and how far ahead playback is filled. */
int xp_cards_buffer_ms(const xp_engine *engine);

/* From when a frame is due until a card plays the sound that was delivered in it. */
int64_t xp_cards_delay_ns(const xp_engine *engine);
