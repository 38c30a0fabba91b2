/* The kinds of source that a show file can name. Static data; any thread. */
#pragma once

#include "engine/command/registry.h"
#include "matrix/sources/source.h"

typedef struct xp_input_kind {
    const xp_source_kind *source;
    const xp_class *controls; /* added to sources.NAME, with the source's `self`; may be NULL */
} xp_input_kind;

/* Ending in {0}. */
extern const xp_input_kind xp_input_kinds[];

/* The first kind that takes `input`, or NULL. *rest is what follows its prefix. */
const xp_input_kind *xp_input_kind_find(const char *input, const char **rest);
