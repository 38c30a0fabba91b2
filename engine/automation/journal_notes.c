/* The reading half of journal.h. */
#include <stdlib.h>
#include <string.h>

#include "engine/automation/journal.h"
#include "engine/automation/stored.h"
#include "engine/command/quoting.h"
#include "matrix/signal/path.h"
#include "matrix/signal/words.h"

enum {
    REELS_MAX = 4096
};

static bool read_count(char **rest, int64_t *count)
{
    const char *word = xp_text_next_word(rest);
    size_t digits = strspn(word, "0123456789");
    *count = strtoll(word, NULL, 10);
    return digits >= 1 && digits <= 12 && !word[digits];
}

static int read_reel(xp_journal_notes *notes, char *rest, xp_place place, xp_error *err)
{
    xp_reel_note reel = {.line = place.line};
    bool counted = read_count(&rest, &reel.frames) && read_count(&rest, &reel.first_frame);
    xp_text_copy(reel.source, sizeof reel.source, xp_text_next_word(&rest));
    if (!counted || !*rest)
        return xp_fail(err, -EINVAL, "write # recording LENGTH FIRST_FRAME SOURCE FILE");
    if (notes->reel_count == REELS_MAX)
        return xp_fail(err, -E2BIG, "a journal can name at most %d recordings", REELS_MAX);
    xp_path_beside(reel.path, place.file, xp_argument_read(rest));

    xp_reel_note *reels = reallocarray(notes->reels, notes->reel_count + 1, sizeof reel);
    if (!reels)
        return xp_fail_memory(err);
    notes->reels = reels;
    size_t at = notes->reel_count++;
    for (; at > 0 && reels[at - 1].first_frame > reel.first_frame; at--)
        reels[at] = reels[at - 1];
    reels[at] = reel;
    return 0;
}

static int read_note(xp_journal_notes *notes, char *line, xp_place place, xp_error *err)
{
    if (strcmp(xp_text_next_word(&line), "#") != 0)
        return 0;
    const char *word = xp_text_next_word(&line);
    if (strcmp(word, "format") == 0)
        return xp_format_parse(&notes->format, line, err);
    if (strcmp(word, "frames") == 0 && !read_count(&line, &notes->frames))
        return xp_fail(err, -EINVAL, "write # frames NUMBER");
    return strcmp(word, "recording") == 0 ? read_reel(notes, line, place, err) : 0;
}

void xp_journal_read_notes(xp_journal_notes *notes, const char *path, xp_problems *problems)
{
    char *text = xp_stored_read(path, problems), *rest = text;
    *notes = (xp_journal_notes){.is_journal = text && xp_stored_is(text, "journal")};
    for (xp_place place = {path, 1}; notes->is_journal && rest; place.line++) {
        xp_error err;
        if (read_note(notes, xp_text_trim(strsep(&rest, "\n")), place, &err) < 0)
            xp_problems_add(problems, place, "%s", err.text);
    }
    free(text);
}
