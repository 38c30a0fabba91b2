/* Show files: their encodings and syntax, and each value as every key of its name would read it. */
#include "matrix/signal/textfile.h"
#include "tests/fuzz/target.h"

static void read_values(const xp_section *section, const xp_field *keys, const xp_roster *roster)
{
    for (const xp_field *key = keys; key->name; key++) {
        xp_entry *entry = xp_section_find(section, key->name);
        char text[XP_TEXT_SIZE];
        xp_value value;
        xp_error err;
        if (entry)
            entry->used = true;
        if (entry && xp_field_parse(key, roster, entry->value, &value, &err) == 0)
            xp_field_format(key, roster, value, text);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const xp_studio *studio = specimen_studio();
    char *text;
    if (xp_textfile_decode(bytes, size, &text, NULL) < 0)
        return 0;
    xp_problems problems = {0};
    xp_show *show = xp_show_parse(text, "fuzz.ini", &problems);
    const char *kind;
    const xp_field *keys;
    for (int i = 0; (keys = xp_show_key_table(studio->show, i, &kind)); i++)
        for (xp_section *section = NULL; (section = xp_show_next(show, kind, section));)
            read_values(section, keys, &studio->roster);
    xp_show_report_unread(show);
    xp_show_destroy(&show);
    free(text);
    return 0;
}
