#include "engine/command/registry.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "matrix/signal/words.h"

enum {
    BUCKETS = 8192
};

/* What people may leave off the front of a path. */
static const char *const implied[] = {"", "sources.", "outputs."};

struct entry {
    xp_control control; /* first, so that it leads back to its entry */
    struct entry *next_in_bucket;
    const char *folded_path;
    char text[];
};

struct xp_registry {
    const xp_roster *roster;
    struct entry **entries;
    int count, room;
    struct entry *buckets[BUCKETS];
};

xp_registry *xp_registry_create(const xp_roster *roster)
{
    xp_registry *registry = calloc(1, sizeof *registry);
    if (registry)
        registry->roster = roster;
    return registry;
}

void xp_registry_destroy(xp_registry **registry)
{
    if (!*registry)
        return;
    for (int id = 0; id < (*registry)->count; id++)
        free((*registry)->entries[id]);
    free((*registry)->entries);
    free(*registry);
    *registry = NULL;
}

/* FNV-1a. */
static size_t bucket_of(const char *folded_path)
{
    uint32_t hash = 2166136261U;
    for (; *folded_path; folded_path++)
        hash = (hash ^ (unsigned char)*folded_path) * 16777619U;
    return hash % BUCKETS;
}

static const xp_control *find(const xp_registry *registry, const char *path, bool verb)
{
    char folded[XP_WORD_MAX];
    xp_word_fold(folded, path);
    const struct entry *entry = registry->buckets[bucket_of(folded)];
    for (; entry; entry = entry->next_in_bucket)
        if ((entry->control.verb != NULL) == verb && strcmp(entry->folded_path, folded) == 0)
            return &entry->control;
    return NULL;
}

static bool make_room(xp_registry *registry)
{
    if (registry->count < registry->room)
        return true;
    int room = registry->room ? 2 * registry->room : 1024;
    struct entry **entries = realloc(registry->entries, (size_t)room * sizeof(struct entry *));
    if (entries) {
        registry->entries = entries;
        registry->room = room;
    }
    return entries;
}

static int add_control(xp_registry *registry, xp_control control, const char *name, xp_error *err)
{
    char path[2 * XP_WORD_MAX], folded[XP_WORD_MAX];
    snprintf(path, sizeof path, "%s%s%s", control.target, name[0] ? "." : "", name);
    if (find(registry, path, control.verb))
        return xp_fail(err, -EEXIST, "two things would be called %s; rename one", path);
    xp_word_fold(folded, path);
    size_t text_size = strlen(path) + strlen(folded) + strlen(control.target) + 3;
    struct entry *entry = make_room(registry) ? malloc(sizeof *entry + text_size) : NULL;
    if (!entry)
        return xp_fail_memory(err);

    char *folded_text = stpcpy(entry->text, path) + 1;
    char *target_text = stpcpy(folded_text, folded) + 1;
    stpcpy(target_text, control.target);
    entry->control = control;
    entry->control.id = registry->count;
    entry->control.path = entry->text;
    entry->control.target = target_text;
    entry->folded_path = folded_text;
    entry->next_in_bucket = registry->buckets[bucket_of(folded)];
    registry->buckets[bucket_of(folded)] = registry->entries[registry->count++] = entry;
    return 0;
}

int xp_registry_add(xp_registry *registry, const xp_class *class, void *object, xp_error *err,
                    const char *target, ...)
{
    char name[XP_WORD_MAX];
    va_list values;
    va_start(values, target);
    vsnprintf(name, sizeof name, target, values);
    va_end(values);

    xp_fields_reset(class->fields, object);
    xp_control control = {.target = name, .class = class, .object = object};
    int rc = 0;
    for (control.field = class->fields; !rc && control.field && control.field->name;
         control.field++)
        rc = add_control(registry, control, control.field->name, err);
    control.field = NULL;
    for (control.verb = class->verbs; !rc && control.verb && control.verb->name; control.verb++)
        rc = add_control(registry, control, control.verb->name, err);
    return rc;
}

const xp_roster *xp_registry_roster(const xp_registry *registry)
{
    return registry->roster;
}

int xp_registry_count(const xp_registry *registry)
{
    return registry->count;
}

const xp_control *xp_registry_at(const xp_registry *registry, int id)
{
    return &registry->entries[id]->control;
}

bool xp_control_is_under(const xp_control *control, const char *folded_scope)
{
    const char *path = ((const struct entry *)control)->folded_path;
    for (size_t i = 0; i < XP_COUNT_OF(implied); i++) {
        const char *rest = xp_text_after(path, implied[i]);
        rest = rest ? xp_text_after(rest, folded_scope) : NULL;
        if (rest && (!*rest || *rest == '.'))
            return true;
    }
    return false;
}

static const xp_control *look_up(const xp_registry *registry, bool verb, const char *format,
                                 va_list values)
{
    char path[XP_WORD_MAX], whole[2 * XP_WORD_MAX];
    vsnprintf(path, sizeof path, format, values);
    const xp_control *control = NULL;
    for (size_t i = 0; !control && i < XP_COUNT_OF(implied); i++) {
        snprintf(whole, sizeof whole, "%s%s", implied[i], path);
        control = find(registry, whole, verb);
    }
    return control;
}

const xp_control *xp_registry_param(const xp_registry *registry, const char *path, ...)
{
    va_list values;
    va_start(values, path);
    const xp_control *control = look_up(registry, false, path, values);
    va_end(values);
    return control;
}

const xp_control *xp_registry_verb(const xp_registry *registry, const char *path, ...)
{
    va_list values;
    va_start(values, path);
    const xp_control *control = look_up(registry, true, path, values);
    va_end(values);
    return control;
}
