/* Replays a journal with the isolated recordings in the live sources' place. */
#pragma once

#include "engine/automation/journal.h"
#include "engine/engine.h"

/* With options.replay, it starts each recording on the frame at which it was begun. */
extern const xp_part xp_replay_part;

/* Main thread, before the engine is created. Switches the show's outputs off, and has each live
 * source play its recordings; it is black if it has none, or if no `pictures` are wanted. Problems
 * go to the show's, under `journal`. */
void xp_replay_adapt(xp_show *show, xp_journal_notes *notes, const char *journal, bool pictures);

/* Whether a replay leaves out commands to this control: it works an output, or its effect is in the
 * recordings already. */
bool xp_replay_leaves_out(const xp_studio *studio, const xp_control *control);
