#include "engine/studio.h"

#define DEFAULT_FORMAT "1080p25"

enum {
    ASPECT_USUAL,
    ASPECT_NARROW,
    ASPECT_WIDE
};

struct studio_keys {
    char format[32];
    int aspect;
};

static const xp_field studio_keys[] = {
    {"format", XP_TEXT, XP_AT(struct studio_keys, format),
     "Size, scan and rate: 1080p50, 1080i50, 720p59.94, 576i50, 640x360p25 and so on",
     .initial = DEFAULT_FORMAT},
    {"aspect", XP_CHOICE, XP_AT(struct studio_keys, aspect),
     "Shape of the picture; auto is 4:3 for 576 and 480 rows, and square pixels otherwise",
     .initial = "auto", .choices = (const char *const[]){"auto", "4:3", "16:9", NULL}},
    {0},
};

static void read_format(xp_studio *studio)
{
    xp_section *section = xp_show_only(studio->show, "studio");
    struct studio_keys keys;
    xp_section_read(section, studio_keys, NULL, &keys);
    xp_error err;
    if (xp_format_parse(&studio->format, keys.format, &err) < 0) {
        xp_section_complain(section, "format", "%s", err.text);
        xp_format_parse(&studio->format, DEFAULT_FORMAT, NULL);
    }
    if (keys.aspect != ASPECT_USUAL)
        xp_format_set_aspect(&studio->format,
                             keys.aspect == ASPECT_WIDE ? (xp_ratio){16, 9} : (xp_ratio){4, 3});
}

static void read_source_names(xp_studio *studio)
{
    for (xp_section *section = NULL; (section = xp_show_next(studio->show, "source", section));) {
        xp_error err;
        int source = xp_roster_add(&studio->roster, section->name, &err);
        if (source > 0) {
            studio->source_sections[source] = section;
            continue;
        }
        xp_problems_add(studio->problems, section->place, "%s", err.text);
        for (xp_entry *entry = section->entries; entry; entry = entry->next)
            entry->used = true;
    }
}

void xp_studio_read(xp_studio *studio, xp_show *show, const xp_options *options)
{
    studio->options = *options;
    studio->show = show;
    studio->problems = xp_show_problems(show);
    read_format(studio);
    read_source_names(studio);
}
