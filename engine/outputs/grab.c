/* A still is a recording one frame long, so each is a take of an ordinary file sink. */
#include "engine/outputs/grab.h"

#include <stdlib.h>

#include "engine/outputs/kinds.h"
#include "engine/outputs/recipe.h"
#include "engine/outputs/worker.h"
#include "engine/switcher/taps.h"
#include "matrix/signal/path.h"
#include "matrix/signal/words.h"

enum {
    GRABS_MAX = XP_TAP_SHALLOW + 1 /* in hand at once; too many to tie up a source's own frames */
};

/* Apart from the part, as a worker that is stuck keeps it for ever. */
struct writer {
    xp_sink sink;
    void *file_sink;
};

struct grab {
    struct writer *writer;
    xp_worker *worker;
    xp_tap *tap;
    xp_alarm *alarm;
    xp_input wanted[GRABS_MAX]; /* in this frame */
    xp_frame *pictures[GRABS_MAX];
    int count;
    int64_t takes;
    const xp_recording *latest;
    char file[XP_TEXT_SIZE];
};

static const xp_field keys[] = {
    {"stills", XP_TEXT, XP_AT(xp_sink, keys.to),
     "Where `studio grab` writes its PNG files; later ones are numbered", .initial = "still.png"},
    {0},
};

static int find_input(const struct grab *grab, const char *name, xp_input *input, xp_error *err)
{
    *input = XP_INPUT_PROGRAM;
    return name[0] ? xp_roster_find(&grab->writer->sink.studio->roster, name, input, err) : 0;
}

static int vet(const void *object, const char *argument, xp_error *err)
{
    xp_input input;
    return find_input(object, argument, &input, err);
}

static bool has_room(const struct grab *grab)
{
    return xp_worker_look(grab->worker).pictures + grab->count < GRABS_MAX;
}

static int ask(void *object, const char *argument, xp_error *err)
{
    struct grab *grab = object;
    while (!grab->writer->sink.studio->options.live && grab->count < GRABS_MAX && !has_room(grab))
        xp_worker_await(grab->worker);
    if (!has_room(grab))
        return xp_fail(err, -EBUSY, "%d stills are being written; try again in a moment",
                       GRABS_MAX);
    int rc = find_input(grab, argument, &grab->wanted[grab->count], err);
    grab->count += rc == 0;
    return rc;
}

static const xp_field fields[] = {
    {"still", XP_TEXT, XP_AT(struct grab, file), "The file of the last still grabbed",
     .flags = XP_READ_ONLY},
    {0},
};

#define GRAB(more_flags)                                                                       \
    {                                                                                          \
        "grab", ask, "Writes this frame of programme, or of a source or bus, as a PNG file",   \
            "SOURCE", .vet = vet,                                                              \
                      .flags = XP_VERB_ARGUMENT_OPTIONAL | XP_VERB_UNJOURNALLED | (more_flags) \
    }

/* The network may add files to the disk only where the show names a place for them. */
static const xp_class open_controls = {"studio", fields, (const xp_verb[]){GRAB(0), {0}}};
static const xp_class local_controls = {"studio", fields,
                                        (const xp_verb[]){GRAB(XP_VERB_LOCAL), {0}}};

/* A show that never grabs may well stand in a folder that cannot be written. */
static void read_destination(xp_sink *sink)
{
    xp_section_read(sink->section, keys, NULL, sink);
    const xp_entry *entry = xp_section_find(sink->section, "stills");
    if (!entry)
        return;
    char path[PATH_MAX];
    xp_path_beside(path, xp_show_path(sink->studio->show), sink->keys.to);
    xp_error err;
    if (!xp_text_ends_with(path, ".png"))
        xp_problems_add(sink->studio->problems, entry->place,
                        "stills takes a file name that ends in .png");
    else if (xp_path_check_writable(path, &err) < 0)
        xp_problems_add(sink->studio->problems, entry->place, "%s", err.text);
}

static int create(void *self, xp_engine *engine, xp_error *err)
{
    struct grab *grab = self;
    struct writer *writer = grab->writer = calloc(1, sizeof *writer);
    if (!writer || !(writer->file_sink = calloc(1, xp_file_sink.size)))
        return xp_fail_memory(err);
    const xp_studio *studio = xp_engine_studio(engine);
    xp_sink *sink = &writer->sink;
    *sink = (xp_sink){"stills", engine, studio, xp_show_only(studio->show, "studio")};
    read_destination(sink);

    xp_recipe *recipe = writer->file_sink;
    xp_fields_reset(xp_recipe_keys, recipe);
    xp_text_copy(recipe->container_name, sizeof recipe->container_name, "image2pipe");
    int rc = xp_file_sink.create(writer->file_sink, sink, err);
    if (rc < 0)
        return rc;
    grab->alarm = xp_alarms_add(studio->alarms);
    grab->tap = xp_tap_open(engine, sink->layout, GRABS_MAX);
    grab->worker =
        xp_worker_create(&xp_file_sink, writer->file_sink, sink, GRABS_MAX, sizeof(xp_pair));
    if (!grab->tap || !grab->worker)
        return xp_fail_memory(err);
    bool named = xp_section_find(sink->section, "stills");
    return xp_registry_add(studio->registry, named ? &open_controls : &local_controls, grab, err,
                           "studio");
}

static int start(void *self, xp_error *err)
{
    return xp_worker_start(((struct grab *)self)->worker, err);
}

static void request(void *self, xp_tick *tick)
{
    (void)tick;
    struct grab *grab = self;
    for (int i = 0; i < grab->count; i++)
        grab->pictures[i] = xp_tap_request(grab->tap, grab->wanted[i]);
}

static void deliver(void *self, xp_tick *tick)
{
    struct grab *grab = self;
    for (int i = 0; i < grab->count; i++) {
        if (!grab->pictures[i])
            continue;
        xp_worker_push(grab->worker,
                       &(xp_pair){grab->takes, {tick->frame, .picture = grab->pictures[i]}});
        xp_worker_end_take(grab->worker, grab->takes++);
    }
    grab->count = 0;
}

/* A still is announced once its file is complete. */
static void settle(void *self, xp_tick *tick)
{
    (void)tick;
    struct grab *grab = self;
    const xp_sink *sink = &grab->writer->sink;
    const xp_recording *latest = xp_worker_recordings(grab->worker);
    if (latest != grab->latest && latest->frames) {
        grab->latest = latest;
        xp_text_copy(grab->file, sizeof grab->file, latest->path);
        xp_alarm_clear(grab->alarm);
    }
    xp_error why;
    int code = xp_worker_failure(grab->worker, &why);
    if (code < 0 && sink->studio->options.live)
        xp_alarm_raise(grab->alarm, "The last still was not grabbed: %s", why.text);
    else if (code < 0)
        xp_engine_abort(sink->engine, code, &why);
}

static int finish(void *self, xp_tick *tick, xp_error *err)
{
    (void)tick;
    struct grab *grab = self;
    xp_worker_join(grab->worker);
    return xp_worker_failure(grab->worker, err);
}

static void destroy(void *self)
{
    struct grab *grab = self;
    if (!grab->writer || (grab->worker && !xp_worker_join(grab->worker)))
        return;
    xp_worker_destroy(&grab->worker);
    free(grab->writer->file_sink);
    free(grab->writer);
}

const xp_part xp_grab_part = {
    sizeof(struct grab),
    .create = create,
    .start = start,
    .stages =
        {[XP_STAGE_REQUEST] = request, [XP_STAGE_DELIVER] = deliver, [XP_STAGE_SETTLE] = settle},
    .finish = finish,
    .destroy = destroy,
};
