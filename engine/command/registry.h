/* The one table of every parameter and verb, by path. Parsing, get and set, memories, OSC and the
 * reference page all come from it.
 *
 * Parts add their targets on the main thread while the engine is being created. After that the
 * table is read-only and any thread may look things up; the values themselves stay in the parts'
 * own structs, which only the frame thread touches. Other threads read an xp_state. */
#pragma once

#include "matrix/field.h"

enum {
    XP_VERB_ARGUMENT_OPTIONAL = 1 << 0,
    XP_VERB_UNJOURNALLED =
        1 << 1,             /* changes the programme only through other commands, if at all */
    XP_VERB_LOCAL = 1 << 2, /* refused when it comes from the network */
};

typedef struct xp_verb {
    const char *name;
    /* Frame thread. On failure it has changed nothing. `argument` is "" when there is none. */
    int (*run)(void *object, const char *argument, xp_error *err);
    const char *help;
    const char *argument; /* what it takes, such as "NAME"; NULL if nothing */
    const char *shows;    /* a switch of the same target that lights this verb's key; may be NULL */
    /* Optional. Vets the argument as it is parsed, on any thread, using only what never changes.
     * It may look at the disk only if it is given an `err`. */
    int (*vet)(const void *object, const char *argument, xp_error *err);
    unsigned flags;
} xp_verb;

/* What targets of one kind have in common. Static data. */
typedef struct xp_class {
    const char *pattern;    /* stands for its targets in the reference: "meN", "audio.NAME" */
    const xp_field *fields; /* may be NULL; a field named "" has the target itself as its path */
    const xp_verb *verbs;   /* ending in {0}; may be NULL */
    /* Optional. Frame thread. Called in place of xp_field_store with a value that is in range: it
     * stores the value and acts on it, or refuses and changes nothing. */
    int (*change)(void *object, const xp_field *field, xp_value value, xp_error *err);
} xp_class;

/* A parameter or a verb of one target. */
typedef struct xp_control {
    int id;             /* its index in the registry */
    const char *path;   /* "me1.transition.rate", "me1.cut" */
    const char *target; /* "me1" */
    const xp_class *class;
    const xp_field *field; /* one of these two is set */
    const xp_verb *verb;
    void *object;
} xp_control;

typedef struct xp_registry xp_registry;

/* `roster` must outlive it. NULL when out of memory. */
xp_registry *xp_registry_create(const xp_roster *roster);

void xp_registry_destroy(xp_registry **registry);

/* Adds a target, named as by printf, and gives `object` its class's initial values. The object must
 * stay at its address. Several classes may serve one target. -EEXIST if a path is taken. */
int xp_registry_add(xp_registry *registry, const xp_class *class, void *object, xp_error *err,
                    const char *target, ...) XP_PRINTF(5, 6);

const xp_roster *xp_registry_roster(const xp_registry *registry);

int xp_registry_count(const xp_registry *registry);

/* In the order added. Valid for as long as the registry. */
const xp_control *xp_registry_at(const xp_registry *registry, int id);

/* The parameter, or the verb, at a path given as by printf; NULL if there is none. Real-time safe.
 * Letter case and spelling are free, and "sources." or "outputs." may be left off. */
const xp_control *xp_registry_param(const xp_registry *registry, const char *path, ...)
    XP_PRINTF(2, 3);
const xp_control *xp_registry_verb(const xp_registry *registry, const char *path, ...)
    XP_PRINTF(2, 3);

/* Whether its path is a scope, as xp_word_fold gives it, or lies under that by whole words:
 * me1.key1.on is under me1, but not under me1.key. "sources." or "outputs." may be left off. */
bool xp_control_is_under(const xp_control *control, const char *folded_scope);
