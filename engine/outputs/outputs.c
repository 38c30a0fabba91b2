#include "engine/outputs/outputs.h"

#include "engine/outputs/output.h"
#include "matrix/signal/words.h"

enum {
    OUTPUTS_MAX = 64
};

struct outputs {
    xp_output *all[OUTPUTS_MAX];
    int count;
};

static int check_name(const struct outputs *outputs, const xp_section *section, xp_error *err)
{
    if (outputs->count == OUTPUTS_MAX)
        return xp_fail(err, -E2BIG, "a show can have at most %d outputs", OUTPUTS_MAX);
    if (!section->name[0])
        return xp_fail(err, -EINVAL, "an output needs a name, as in [output record]");
    for (int i = 0; i < outputs->count; i++) {
        const xp_sink *other = &outputs->all[i]->sink;
        if (xp_word_equal(other->name, section->name))
            return xp_fail(err, -EEXIST, "there is already an output called '%s', on line %d",
                           other->name, other->section->place.line);
    }
    return xp_name_check(section->name, err);
}

static int create(void *self, xp_engine *engine, xp_error *err)
{
    struct outputs *outputs = self;
    xp_show *show = xp_engine_studio(engine)->show;
    xp_output_declare_keys(&(xp_section){"output", "", .show = show});
    for (xp_section *section = NULL; (section = xp_show_next(show, "output", section));) {
        xp_error why;
        if (check_name(outputs, section, &why) < 0) {
            xp_problems_add(xp_show_problems(show), section->place, "%s", why.text);
            for (xp_entry *entry = section->entries; entry; entry = entry->next)
                entry->used = true;
            continue;
        }
        int rc = xp_output_create(&outputs->all[outputs->count++], engine, section, err);
        if (rc < 0)
            return rc;
    }
    return 0;
}

static void check(void *self, FILE *report)
{
    struct outputs *outputs = self;
    for (int i = 0; i < outputs->count; i++)
        xp_output_check(outputs->all[i], report);
}

static int start(void *self, xp_error *err)
{
    struct outputs *outputs = self;
    int rc = 0;
    for (int i = 0; rc == 0 && i < outputs->count; i++)
        rc = xp_output_start(outputs->all[i], err);
    return rc;
}

static void request(void *self, xp_tick *tick)
{
    struct outputs *outputs = self;
    for (int i = 0; i < outputs->count; i++)
        xp_output_request(outputs->all[i], tick);
}

static void deliver(void *self, xp_tick *tick)
{
    struct outputs *outputs = self;
    for (int i = 0; i < outputs->count; i++)
        xp_output_deliver(outputs->all[i], tick);
}

static double rate_to_disk(const struct outputs *outputs, uint64_t disk)
{
    double rate = 0;
    for (int i = 0; i < outputs->count; i++)
        if (outputs->all[i]->sink.disk == disk)
            rate += outputs->all[i]->gauges.byte_rate;
    return rate;
}

static void settle(void *self, xp_tick *tick)
{
    struct outputs *outputs = self;
    for (int i = 0; i < outputs->count; i++)
        xp_output_settle(outputs->all[i], tick, rate_to_disk(outputs, outputs->all[i]->sink.disk));
}

static int finish(void *self, xp_tick *tick, xp_error *err)
{
    struct outputs *outputs = self;
    for (int i = 0; i < outputs->count; i++)
        xp_output_stop(outputs->all[i], tick);
    int first = 0;
    for (int i = 0; i < outputs->count; i++) {
        int rc = xp_output_finish(outputs->all[i], first ? NULL : err);
        first = first ? first : rc;
    }
    return first;
}

static void destroy(void *self)
{
    struct outputs *outputs = self;
    for (int i = 0; i < outputs->count; i++)
        xp_output_destroy(&outputs->all[i]);
}

const xp_part xp_outputs_part = {
    sizeof(struct outputs),
    .create = create,
    .check = check,
    .start = start,
    .stages =
        {[XP_STAGE_REQUEST] = request, [XP_STAGE_DELIVER] = deliver, [XP_STAGE_SETTLE] = settle},
    .finish = finish,
    .destroy = destroy,
};

int xp_outputs_count(const xp_engine *engine)
{
    return ((const struct outputs *)xp_engine_part(engine, &xp_outputs_part))->count;
}

const xp_recording *xp_outputs_recordings(const xp_engine *engine, int output)
{
    const struct outputs *outputs = xp_engine_part(engine, &xp_outputs_part);
    const xp_worker *worker = outputs->all[output]->worker;
    return worker ? xp_worker_recordings(worker) : NULL;
}
