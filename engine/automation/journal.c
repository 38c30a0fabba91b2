#include "engine/automation/journal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "engine/automation/ledger.h"
#include "engine/automation/stored.h"
#include "engine/automation/trail.h"
#include "engine/command/param.h"
#include "engine/command/quoting.h"
#include "engine/outputs/recordings.h"
#include "matrix/signal/clerk.h"
#include "matrix/signal/log.h"
#include "matrix/signal/path.h"

#define COUNT_FORMAT "%012" PRId64

/* A number in the file that is kept up to date. */
struct count {
    const atomic_int_least64_t *value;
    int64_t written;
    off_t offset;
    struct count *next;
};

struct journal {
    xp_engine *engine;
    const xp_studio *studio;
    xp_trail *trail; /* NULL without --journal */
    xp_clerk clerk;
    bool drawn; /* the frame in hand is past changing */
    bool news, overflowed;
    xp_alarm *alarm;
    atomic_int_least64_t frames;
    int player_count;
    struct {
        const xp_control *loading;
        bool was_loading;
    } players[XP_SOURCES_MAX];

    /* The clerk's. */
    xp_ledger ledger;
    struct count *counts;
};

static void begin_count(struct journal *journal, const char *word,
                        const atomic_int_least64_t *value)
{
    FILE *lines = journal->ledger.lines;
    struct count *count = malloc(sizeof *count);
    fprintf(lines, "# %s ", word);
    if (count) {
        *count = (struct count){value, 0, journal->ledger.size + ftello(lines), journal->counts};
        journal->counts = count;
    }
    fprintf(lines, COUNT_FORMAT, INT64_C(0));
}

static void update_counts(struct journal *journal)
{
    for (struct count *count = journal->counts; count; count = count->next) {
        char text[24];
        int64_t value = *count->value;
        size_t length = (size_t)snprintf(text, sizeof text, COUNT_FORMAT, value);
        if (value != count->written && count->offset < journal->ledger.size &&
            !journal->ledger.trouble && pwrite(journal->ledger.fd, text, length, count->offset) > 0)
            count->written = value;
    }
}

/* Of one source, and with its picture if it has one. */
static bool is_isolated(const struct journal *journal, const xp_recording *recording)
{
    return xp_input_is_source(recording->from) &&
           (recording->has_pictures ||
            !xp_section_find(journal->studio->source_sections[recording->from], "input"));
}

static bool is_noted(const struct journal *journal, const xp_recording *recording)
{
    const struct count *count = journal->counts;
    while (count && count->value != &recording->frames)
        count = count->next;
    return count;
}

static void note_recording(struct journal *journal, const xp_recording *recording)
{
    char name[PATH_MAX], quoted[PATH_MAX] = "";
    xp_path_relative(name, journal->ledger.path, recording->path);
    xp_argument_append(quoted, sizeof quoted, name);
    begin_count(journal, "recording", &recording->frames);
    fprintf(journal->ledger.lines, " %" PRId64 " %s %s\n", recording->first_frame,
            xp_roster_name(&journal->studio->roster, recording->from), quoted);
}

static void note_recordings(struct journal *journal)
{
    for (int output = 0; output < xp_outputs_count(journal->engine); output++)
        for (const xp_recording *each = xp_outputs_recordings(journal->engine, output);
             each && is_isolated(journal, each) && !is_noted(journal, each); each = each->earlier)
            note_recording(journal, each);
}

static void write_down(void *self)
{
    struct journal *journal = self;
    note_recordings(journal);
    xp_command command;
    for (int64_t frame; xp_trail_pop(journal->trail, &frame, &command);) {
        char line[XP_COMMAND_LINE_SIZE];
        xp_command_format(&command, journal->studio->registry, line);
        xp_log_scrub(line);
        fprintf(journal->ledger.lines, "%" PRId64 " %s\n", frame, line);
    }
    xp_ledger_commit(&journal->ledger);
    update_counts(journal);
}

static int create(void *self, xp_engine *engine, xp_error *err)
{
    struct journal *journal = self;
    const xp_studio *studio = journal->studio = xp_engine_studio(engine);
    journal->engine = engine;
    if (!studio->options.journal)
        return 0;
    if (xp_path_check_writable(studio->options.journal, err) < 0)
        xp_problems_add(studio->problems, (xp_place){0}, "--journal: %s", err->text);
    journal->alarm = xp_alarms_add(studio->alarms);
    journal->trail = xp_trail_create();
    return journal->trail ? 0 : xp_fail_memory(err);
}

static int start(void *self, xp_error *err)
{
    struct journal *journal = self;
    const xp_studio *studio = journal->studio;
    if (!journal->trail)
        return 0;
    for (xp_input source = 1; source <= studio->roster.source_count; source++) {
        const xp_control *loading = xp_registry_param(studio->registry, "sources.%s.loading",
                                                      xp_roster_name(&studio->roster, source));
        if (loading && studio->options.live)
            journal->players[journal->player_count++].loading = loading;
    }
    int rc = xp_ledger_open(&journal->ledger, studio, "Journal", studio->options.journal, err);
    if (rc < 0)
        return rc;
    fprintf(journal->ledger.lines, XP_STORED_HEADER "# format %s\n", "journal", XP_STORED_VERSION,
            studio->format.name);
    begin_count(journal, "frames", &journal->frames);
    fputc('\n', journal->ledger.lines);
    journal->clerk = (xp_clerk){write_down, journal};
    return studio->options.live
               ? xp_clerk_start(&journal->clerk, "journal", XP_PRIORITY_NORMAL, err)
               : 0;
}

static void observe(void *self, const xp_command *command, const xp_tick *tick)
{
    struct journal *journal = self;
    const xp_verb *verb = command->control->verb;
    if (!journal->trail || !xp_command_is_repeatable(command) ||
        (verb && verb->flags & XP_VERB_UNJOURNALLED))
        return;
    journal->news = true;
    if (xp_trail_push(journal->trail, tick->frame + journal->drawn, command) < 0) {
        journal->overflowed = true;
        xp_alarm_raise(journal->alarm, "Journal: the disk is too slow, and commands were lost");
    }
    if (!journal->studio->options.live)
        xp_clerk_wake(&journal->clerk);
}

/* How long a clip took to open is no command of anybody's, but a replay must take as long. */
static void note_stalls(void *self, xp_tick *tick)
{
    struct journal *journal = self;
    for (int i = 0; i < journal->player_count; i++) {
        xp_value loading = xp_param_value(journal->players[i].loading);
        if ((loading.number != 0) == journal->players[i].was_loading)
            continue;
        xp_command command;
        xp_command_set(&command, journal->players[i].loading, loading);
        observe(journal, &command, tick);
        journal->players[i].was_loading = loading.number != 0;
    }
}

static void mark_drawn(void *self, xp_tick *tick)
{
    (void)tick;
    ((struct journal *)self)->drawn = true;
}

static void settle(void *self, xp_tick *tick)
{
    struct journal *journal = self;
    xp_ratio rate = journal->studio->format.rate;
    journal->frames = tick->frame + 1;
    if (journal->news || tick->frame % (rate.num / rate.den) == 0)
        xp_clerk_wake(&journal->clerk);
    journal->news = journal->drawn = false;
}

static int finish(void *self, xp_tick *tick, xp_error *err)
{
    (void)tick;
    struct journal *journal = self;
    xp_clerk_stop(&journal->clerk);
    int rc = xp_ledger_close(&journal->ledger, err);
    if (rc == 0 && journal->overflowed)
        return xp_fail(err, -EIO, "%s lacks commands: the disk was too slow", journal->ledger.path);
    return rc;
}

static void destroy(void *self)
{
    struct journal *journal = self;
    finish(self, NULL, NULL);
    for (struct count *count = journal->counts, *next; count; count = next) {
        next = count->next;
        free(count);
    }
    xp_trail_destroy(&journal->trail);
}

const xp_part xp_journal_part = {
    .size = sizeof(struct journal),
    .create = create,
    .start = start,
    .stages = {[XP_STAGE_FETCH] = note_stalls,
               [XP_STAGE_RENDER] = mark_drawn,
               [XP_STAGE_SETTLE] = settle},
    .observe = observe,
    .finish = finish,
    .destroy = destroy,
};
