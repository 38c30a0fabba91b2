/* The titles' parameters and verbs, and the part that lands their changes in a live show. */
#pragma once

#include "engine/part.h"

/* For the table of kinds. */
extern const xp_class xp_title_controls;

extern const xp_part xp_titles_part;
