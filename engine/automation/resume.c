#include "engine/automation/resume.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/automation/keys.h"
#include "engine/automation/script.h"
#include "engine/automation/snapshot.h"
#include "engine/automation/stored.h"
#include "engine/command/param.h"
#include "engine/command/quoting.h"
#include "engine/give.h"
#include "matrix/signal/clerk.h"
#include "matrix/signal/log.h"
#include "matrix/signal/words.h"

enum {
    LOOKS_PER_SECOND = 4
};

/* The settings, and how far the things that run by themselves have got. */
struct standing {
    int rundown_position;
    bool rundown_held, rundown_bypassed;
    struct player {
        bool stopped;
        char loaded[NAME_MAX + 1]; /* by `load`; "" while it has the show's own input */
    } players[XP_SOURCES_MAX + 1];
    char snapshot[];
};

struct resume {
    xp_engine *engine;
    const xp_studio *studio;
    char path[PATH_MAX];
    xp_settings settings;
    size_t size; /* of a standing; 0 in a render */
    struct standing *now, *sent;
    xp_snapshot *untouched; /* the settings as the show file gave them, but for those in [start] */
    xp_script actions;      /* to resume with, once the settings in `now` are restored */

    xp_clerk clerk;
    xp_queue *changes;
    struct standing *in_hand; /* the clerk's */
    atomic_bool unsaved;
    xp_alarm *alarm;
};

static const xp_control *of_source(const struct resume *resume, xp_input source, const char *name)
{
    return xp_registry_param(resume->studio->registry, "sources.%s.%s",
                             xp_roster_name(&resume->studio->roster, source), name);
}

static void write_player(const struct player *player, const char *source, FILE *to)
{
    char quoted[XP_COMMAND_LINE_SIZE] = "";
    xp_argument_append(quoted, sizeof quoted, player->loaded);
    if (player->loaded[0])
        fprintf(to, "sources.%s load %s\n", source, quoted);
    fprintf(to, "sources.%s %s\n", source, player->stopped ? "pause" : "play");
}

static void write_standing(const struct resume *resume, const struct standing *standing, FILE *to)
{
    fprintf(to, XP_STORED_HEADER, "state", XP_STORED_VERSION);
    xp_snapshot_write(&resume->settings, (const xp_snapshot *)standing->snapshot, to);
    for (xp_input source = 1; source <= resume->studio->roster.source_count; source++)
        if (of_source(resume, source, "playing"))
            write_player(&standing->players[source],
                         xp_roster_name(&resume->studio->roster, source), to);
    if (standing->rundown_position)
        fprintf(to, "rundown rejoin %d\n", standing->rundown_position);
    if (standing->rundown_held || standing->rundown_bypassed)
        fprintf(to, "rundown %s\n", standing->rundown_held ? "hold" : "bypass");
}

static void save_latest(void *self)
{
    struct resume *resume = self;
    while (xp_queue_pop(resume->changes, resume->in_hand) == 0)
        resume->unsaved = true;
    if (!resume->unsaved)
        return;
    char *text = NULL;
    size_t size;
    xp_error err;
    FILE *out = open_memstream(&text, &size);
    if (out)
        write_standing(resume, resume->in_hand, out);
    int rc = out && fclose(out) == 0 ? xp_textfile_save(resume->path, text, size, &err)
                                     : xp_fail_memory(&err);
    free(text);
    resume->unsaved = rc < 0;
    if (rc < 0)
        xp_alarm_raise(resume->alarm, "--resume will not work: %s", err.text);
    else
        xp_alarm_clear(resume->alarm);
}

static double number_at(const struct resume *resume, const char *path)
{
    return xp_param_number(xp_registry_param(resume->studio->registry, "%s", path));
}

static bool is_untouched(const struct resume *resume, int setting)
{
    xp_value value;
    return xp_snapshot_get(&resume->settings, resume->untouched, setting, &value) &&
           xp_param_is(resume->settings.params[setting], value);
}

/* What nobody has changed is left out, so that an edit to it in the show file takes effect. */
static void look(struct resume *resume)
{
    struct standing *now = resume->now;
    xp_snapshot_capture(&resume->settings, (xp_snapshot *)now->snapshot, NULL);
    for (int i = 0; i < resume->settings.count; i++)
        if (is_untouched(resume, i))
            xp_snapshot_forget((xp_snapshot *)now->snapshot, i);
    now->rundown_position = (int)number_at(resume, "rundown.position");
    now->rundown_held = number_at(resume, "rundown.held") != 0;
    now->rundown_bypassed = number_at(resume, "rundown.bypassed") != 0;
    for (xp_input source = 1; source <= resume->studio->roster.source_count; source++) {
        now->players[source].stopped = xp_param_number(of_source(resume, source, "playing")) == 0;
        if (xp_param_number(of_source(resume, source, "slide")) != 0)
            now->players[source].loaded[0] = '\0';
    }
    bool changed = memcmp(now, resume->sent, resume->size) != 0;
    if (changed && xp_queue_push(resume->changes, now) == 0)
        memcpy(resume->sent, now, resume->size);
    if (changed || resume->unsaved)
        xp_clerk_wake(&resume->clerk);
}

static bool read_line(struct resume *resume, const char *line, int number)
{
    xp_command command;
    if (xp_command_parse(&command, resume->studio->registry, line, NULL) < 0)
        return false;
    if (command.action == XP_ACTION_VERB)
        return xp_script_add(&resume->actions, 0, number, &command) == 0;
    return xp_snapshot_add(&resume->settings, (xp_snapshot *)resume->now->snapshot, &command,
                           NULL) == 0;
}

/* Our first save would replace it, and a later release may be able to read it. */
static void set_aside(const char *path)
{
    char aside[PATH_MAX + sizeof ".unread"];
    snprintf(aside, sizeof aside, "%s.unread", path);
    if (rename(path, aside) == 0)
        xp_log("it is kept as %s", aside);
}

static void read_saved(struct resume *resume)
{
    if (access(resume->path, F_OK) < 0) {
        xp_log("nothing is saved for this show, so it starts afresh");
        return;
    }
    xp_problems problems = {0};
    char *text = xp_stored_read(resume->path, &problems);
    if (!text || !xp_stored_is(text, "state")) {
        xp_log("starting afresh: %s", text ? "the saved state is damaged" : problems.kept[0].text);
        set_aside(resume->path);
        free(text);
        return;
    }
    int passed_over = 0;
    xp_lines lines = {.rest = text};
    for (const char *line; (line = xp_lines_next(&lines, &problems));)
        passed_over += !read_line(resume, line, lines.place.line);
    free(text);
    xp_log("resuming from %s", resume->path);
    if (passed_over)
        xp_log("%d saved settings no longer fit the show, and were passed over", passed_over);
}

static int create(void *self, xp_engine *engine, xp_error *err)
{
    (void)err;
    struct resume *resume = self;
    resume->engine = engine;
    resume->studio = xp_engine_studio(engine);
    return 0;
}

static int start(void *self, xp_error *err)
{
    struct resume *resume = self;
    const xp_studio *studio = resume->studio;
    if (!studio->options.live)
        return 0;
    if (xp_settings_init(&resume->settings, studio->registry) < 0)
        return xp_fail_memory(err);
    resume->size = sizeof(struct standing) + resume->settings.size;
    resume->now = calloc(1, resume->size);
    resume->sent = calloc(1, resume->size);
    resume->in_hand = calloc(1, resume->size);
    resume->changes = xp_queue_create(LOOKS_PER_SECOND, resume->size);
    resume->untouched = calloc(1, resume->settings.size);
    if (!resume->now || !resume->sent || !resume->in_hand || !resume->changes || !resume->untouched)
        return xp_fail_memory(err);
    xp_snapshot_capture(&resume->settings, resume->untouched, NULL);
    resume->alarm = xp_alarms_add(studio->alarms);
    xp_automation_state_path(resume->path, studio, ".state");
    if (studio->options.resume)
        read_saved(resume);
    resume->clerk = (xp_clerk){save_latest, resume};
    return xp_clerk_start(&resume->clerk, "state", XP_PRIORITY_NORMAL, err);
}

static void restore(void *self, xp_tick *tick)
{
    struct resume *resume = self;
    if (tick->frame > 0 || !resume->size)
        return;
    for (int i = 0; i < resume->settings.count; i++)
        if (!is_untouched(resume, i))
            xp_snapshot_forget(resume->untouched, i);
    xp_snapshot_restore(&resume->settings, (xp_snapshot *)resume->now->snapshot, resume->engine);
    for (size_t i = 0; i < resume->actions.count; i++) {
        xp_command command;
        xp_error err;
        xp_command_unpack(&command, resume->actions.steps[i].command);
        if (xp_give_verb(resume->engine, command.control, command.text, &err) < 0)
            xp_log("not resumed: %s", err.text);
    }
}

static void settle(void *self, xp_tick *tick)
{
    struct resume *resume = self;
    xp_ratio rate = resume->studio->format.rate;
    if (resume->size && tick->frame % (rate.num / rate.den / LOOKS_PER_SECOND) == 0)
        look(resume);
}

static void observe(void *self, const xp_command *command, const xp_tick *tick)
{
    (void)tick;
    struct resume *resume = self;
    const xp_control *control = command->control;
    const char *name = xp_text_after(control->target, "sources.");
    xp_input source;
    if (resume->size && name && control->verb && strcmp(control->verb->name, "load") == 0 &&
        xp_roster_find(&resume->studio->roster, name, &source, NULL) == 0)
        xp_text_copy(resume->now->players[source].loaded, NAME_MAX + 1, command->text);
}

static int finish(void *self, xp_tick *tick, xp_error *err)
{
    (void)err;
    struct resume *resume = self;
    if (resume->size && tick->frame >= 0)
        look(resume);
    xp_clerk_stop(&resume->clerk);
    return 0;
}

static void destroy(void *self)
{
    struct resume *resume = self;
    xp_clerk_stop(&resume->clerk);
    xp_queue_destroy(&resume->changes);
    xp_script_clear(&resume->actions);
    xp_settings_clear(&resume->settings);
    free(resume->untouched);
    free(resume->in_hand);
    free(resume->sent);
    free(resume->now);
}

const xp_part xp_resume_part = {
    .size = sizeof(struct resume),
    .create = create,
    .start = start,
    .stages = {[XP_STAGE_CUE] = restore, [XP_STAGE_SETTLE] = settle},
    .observe = observe,
    .finish = finish,
    .destroy = destroy,
};
