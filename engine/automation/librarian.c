#include "engine/automation/librarian.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "engine/automation/stored.h"
#include "matrix/signal/words.h"

/* Takes `text`, which may be NULL. Returns whether it is now in force. */
static bool adopt(xp_librarian *librarian, char *text, xp_problems *problems)
{
    xp_library *library =
        text ? xp_library_parse(&librarian->book, text, librarian->studio, problems) : NULL;
    free(library ? librarian->text : text);
    if (!library)
        return false;
    librarian->text = text;
    xp_handover_offer(&librarian->libraries, library);
    return true;
}

static void reload(xp_librarian *librarian)
{
    xp_problems problems = {0};
    adopt(librarian, xp_book_read(&librarian->book, &problems), &problems);
    xp_stored_report(&problems, librarian->alarm);
}

/* The file is changed only if the result loads, so the next start never trips over our writing. */
static void change_page(xp_librarian *librarian, const char *name, const char *body)
{
    xp_problems problems = {0};
    xp_error err;
    char *edited = xp_book_edit(&librarian->book, librarian->text, name, body);
    if (!edited)
        xp_problems_add(&problems, (xp_place){librarian->book.path}, "out of memory");
    adopt(librarian, edited, &problems);
    if (xp_stored_report(&problems, librarian->alarm) && librarian->studio->options.live &&
        xp_book_save_page(&librarian->book, name, body, &err) < 0)
        xp_alarm_raise(librarian->alarm, "Macro %s lasts only until exit: %s", name, err.text);
}

static void end_lesson(xp_librarian *librarian, bool keep)
{
    if (librarian->lesson && fclose(librarian->lesson) == 0 && keep)
        change_page(librarian, librarian->lesson_name, librarian->lesson_text);
    else if (keep)
        xp_alarm_raise(librarian->alarm, "Macro %s was not learned: out of memory",
                       librarian->lesson_name);
    free(librarian->lesson_text);
    librarian->lesson_text = NULL;
    librarian->lesson = NULL;
}

static void begin_lesson(xp_librarian *librarian, const char *name)
{
    end_lesson(librarian, false);
    xp_text_copy(librarian->lesson_name, XP_NAME_SIZE, name);
    librarian->lesson = open_memstream(&librarian->lesson_text, &librarian->lesson_size);
    librarian->lesson_frame = -1;
}

static void learn(xp_librarian *librarian, int64_t frame, const xp_command *command)
{
    char line[XP_COMMAND_LINE_SIZE];
    if (!librarian->lesson)
        return;
    if (librarian->lesson_frame >= 0 && frame > librarian->lesson_frame)
        fprintf(librarian->lesson, "wait %" PRId64 "\n", frame - librarian->lesson_frame);
    fprintf(librarian->lesson, "%s\n",
            xp_command_format(command, librarian->studio->registry, line));
    librarian->lesson_frame = frame;
}

static void attend(void *user)
{
    xp_librarian *librarian = user;
    xp_command command;
    for (int64_t frame; xp_trail_pop(librarian->trail, &frame, &command);) {
        const char *path = command.control->path;
        if (strcmp(path, "macro.learn") == 0)
            begin_lesson(librarian, command.text);
        else if (strcmp(path, "macro.save") == 0 || strcmp(path, "macro.cancel") == 0)
            end_lesson(librarian, strcmp(path, "macro.save") == 0);
        else if (strcmp(path, "macro.delete") == 0)
            change_page(librarian, command.text, NULL);
        else if (strcmp(path, "macro.reload") == 0)
            reload(librarian);
        else
            learn(librarian, frame, &command);
    }
}

int xp_librarian_open(xp_librarian *librarian, const xp_studio *studio, const char *path,
                      xp_error *err)
{
    librarian->studio = studio;
    librarian->book = (xp_book){"macros", "macro"};
    xp_text_copy(librarian->book.path, PATH_MAX, path);
    librarian->alarm = xp_alarms_add(studio->alarms);
    librarian->trail = xp_trail_create();
    if (!librarian->trail || xp_handover_init(&librarian->libraries, xp_library_free) < 0)
        return xp_fail_memory(err);
    adopt(librarian, xp_book_read(&librarian->book, studio->problems), studio->problems);
    return 0;
}

int xp_librarian_start(xp_librarian *librarian, xp_error *err)
{
    bool live = librarian->studio->options.live;
    librarian->clerk = (xp_clerk){attend, librarian};
    return live ? xp_clerk_start(&librarian->clerk, "macros", XP_PRIORITY_NORMAL, err) : 0;
}

int xp_librarian_tell(xp_librarian *librarian, int64_t frame, const xp_command *command,
                      xp_error *err)
{
    if (xp_trail_push(librarian->trail, frame, command) < 0)
        return xp_fail(err, -EBUSY, "the disk is behind with saving macros; try in a moment");
    xp_clerk_wake(&librarian->clerk);
    return 0;
}

void xp_librarian_close(xp_librarian *librarian)
{
    xp_clerk_stop(&librarian->clerk);
    end_lesson(librarian, false);
    xp_handover_clear(&librarian->libraries);
    xp_trail_destroy(&librarian->trail);
    free(librarian->text);
}
