#include "engine/automation/bank.h"

#include <stdlib.h>
#include <string.h>

#include "engine/inputs/transport.h"
#include "matrix/signal/words.h"
#include "matrix/sources/title/title.h"

struct reader {
    xp_bank *bank;
    xp_problems *problems;
    xp_snapshot *page;
    bool warned;
};

int xp_bank_find(const xp_bank *bank, const char *name)
{
    for (int slot = 0; slot < XP_MEMORIES_MAX; slot++)
        if (xp_word_equal(bank->names[slot], name))
            return slot;
    return -1;
}

int xp_bank_refuse(const xp_bank *bank, const char *name, xp_error *err)
{
    xp_suggestion nearest = {.typed = name};
    for (int slot = 0; slot < XP_MEMORIES_MAX; slot++)
        if (bank->names[slot][0])
            xp_suggestion_offer(&nearest, bank->names[slot]);
    return xp_book_refuse("memory", &nearest, err);
}

xp_snapshot *xp_bank_snapshot(xp_bank *bank, int slot)
{
    return (xp_snapshot *)(bank->snapshots + (size_t)slot * bank->settings->size);
}

static void open_page(struct reader *reader, const char *name, xp_place place)
{
    int slot = xp_bank_find(reader->bank, "");
    if (name[0] && xp_bank_find(reader->bank, name) >= 0)
        xp_problems_add(reader->problems, place, "there is already a memory '%s'; rename one",
                        name);
    if (slot < 0) {
        xp_problems_add(reader->problems, place, "there can be at most %d memories",
                        XP_MEMORIES_MAX);
        return;
    }
    xp_text_copy(reader->bank->names[slot], XP_NAME_SIZE, name);
    reader->page = xp_bank_snapshot(reader->bank, slot);
}

static bool starts_with_field(const xp_field *fields, const char *text)
{
    for (; fields->name; fields++) {
        const char *rest = xp_text_after(text, fields->name);
        if (rest && *rest == ' ')
            return true;
    }
    return false;
}

/* Such as the `loop` of a clip whose place a camera has taken. */
static bool is_for_another_kind_of_source(const char *line)
{
    const char *name = xp_text_after(line, "set sources.");
    const char *dot = name ? strchr(name, '.') : NULL;
    return dot && (starts_with_field(xp_transport_class.fields, dot + 1) ||
                   starts_with_field(xp_title_fields, dot + 1));
}

/* A memory of everything names each source and output, and must outlast their removal. */
static bool is_about_the_departed(const xp_registry *registry, const char *line)
{
    static const char *const families[][2] = {
        {"set sources.", "sources.%.*s.label"},
        {"set audio.", "audio.%.*s.gain"},
        {"set outputs.", "outputs.%.*s.on"},
    };
    for (size_t i = 0; i < XP_COUNT_OF(families); i++) {
        const char *name = xp_text_after(line, families[i][0]);
        if (name)
            return !xp_registry_param(registry, families[i][1], (int)strcspn(name, ". "), name);
    }
    return false;
}

static void read_setting(struct reader *reader, const char *line, xp_place place)
{
    const xp_settings *settings = reader->bank->settings;
    xp_command command;
    xp_error err;
    int rc = xp_command_parse(&command, settings->registry, line, NULL);
    if (rc == -ENOENT &&
        (is_about_the_departed(settings->registry, line) || is_for_another_kind_of_source(line))) {
        if (!reader->warned)
            xp_problems_warn(reader->problems, place,
                             "settings of what is no longer in the show are passed over");
        reader->warned = true;
        return;
    }
    if (rc < 0)
        xp_command_parse(&command, settings->registry, line, &err);
    else if (!reader->page)
        rc = xp_fail(&err, -EINVAL, "this needs a heading above it, such as [memory wide]");
    else
        rc = xp_snapshot_add(settings, reader->page, &command, &err);
    if (rc < 0)
        xp_problems_add(reader->problems, place, "%s", err.text);
}

xp_bank *xp_bank_load(const xp_book *book, const xp_settings *settings, xp_problems *problems)
{
    int errors_before = problems->errors;
    xp_bank *bank = calloc(1, sizeof *bank + XP_MEMORIES_MAX * settings->size);
    if (!bank) {
        xp_problems_add(problems, (xp_place){book->path}, "out of memory");
        return NULL;
    }
    bank->settings = settings;
    struct reader reader = {bank, problems};
    char *text = xp_book_read(book, problems);
    xp_lines lines = {.rest = text, .place = {book->path}};
    for (char *line; (line = xp_lines_next(&lines, problems));) {
        const char *name = xp_book_heading(book, line, lines.place, problems);
        if (name)
            open_page(&reader, name, lines.place);
        else
            read_setting(&reader, line, lines.place);
    }
    free(text);
    if (problems->errors == errors_before)
        return bank;
    free(bank);
    return NULL;
}
