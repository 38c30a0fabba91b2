/* An output at work, frame by frame. */
#include "engine/outputs/output.h"

#include <inttypes.h>

#include "matrix/signal/log.h"

enum {
    SHED_TO_ONE_IN = 4
};

void xp_output_check(xp_output *output, FILE *report)
{
    if (!output->kind || !output->kind->check)
        return;
    xp_error finding = {""};
    int rc = output->kind->check(output->self, &finding);
    xp_log_scrub(finding.text);
    xp_problems *problems = output->sink.studio->problems;
    xp_place place = xp_section_place(output->sink.section, "to");
    if (rc < 0)
        xp_problems_add(problems, place, "%s", finding.text);
    else if (rc == XP_DOUBTFUL)
        xp_problems_warn(problems, place, "output %s: %s", output->sink.name, finding.text);
    else
        fprintf(report, "output %s: %s\n", output->sink.name, finding.text);
}

int xp_output_start(xp_output *output, xp_error *err)
{
    int rc = output->kind->start ? output->kind->start(output->self, err) : 0;
    return rc == 0 && output->worker ? xp_worker_start(output->worker, err) : rc;
}

static xp_worker_status look(const xp_output *output)
{
    return output->worker ? xp_worker_look(output->worker) : output->direct;
}

static void follow_switch(xp_output *output, int64_t frame)
{
    bool due = output->split_frames && frame - output->take >= output->split_frames;
    if (output->on && !output->running)
        output->started = frame;
    if (output->on && (!output->running || output->restart || due))
        output->take = frame;
    output->running = output->on;
    output->restart = false;
}

static bool has_room(const xp_output *output)
{
    xp_worker_status status = look(output);
    int frames = status.waiting > status.pictures ? status.waiting : status.pictures;
    return frames + output->pairing.count < output->depth;
}

static bool is_shed(const xp_output *output, const xp_tick *tick)
{
    return tick->shedding >= XP_SHED_OTHER_OUTPUTS && output->sink.keys.from != XP_INPUT_PROGRAM;
}

void xp_output_request(xp_output *output, xp_tick *tick)
{
    follow_switch(output, tick->frame);
    if (output->sink.takes_sound && (output->running || output->pairing.count))
        tick->sound_wanted[output->bus] = true;
    if (!output->running)
        return;
    while (!output->sink.studio->options.live && !has_room(output))
        xp_worker_await(output->worker);
    bool skipped = is_shed(output, tick) && tick->frame % SHED_TO_ONE_IN;
    if (output->tap && has_room(output) && !skipped)
        output->picture = xp_tap_request(output->tap, output->sink.keys.from);
}

static void note_failure(xp_output *output, int code, xp_error *why)
{
    xp_error_set(why, "%s: %s", output->sink.name, why->text);
    xp_log_scrub(why->text);
    xp_gauges_fail(&output->gauges, why);
    if (!output->sink.studio->options.live)
        xp_engine_abort(output->sink.engine, code, why);
}

static void deliver_directly(xp_output *output, xp_parcel *parcel)
{
    xp_error why;
    int rc = output->kind->deliver(output->self, parcel, &why);
    bool whole = rc == 0 && (parcel->picture || !output->tap);
    (*(whole ? &output->direct.written : &output->direct.dropped))++;
    output->direct.link = rc == 0 || rc == -EAGAIN ? XP_LINK_OPEN : XP_LINK_FAILED;
    if (output->direct.link == XP_LINK_FAILED)
        note_failure(output, rc, &why);
    xp_frame_release(&parcel->picture);
}

static void pass_on(xp_output *output, const xp_tick *tick, bool all)
{
    if (output->sink.takes_sound)
        xp_pairing_hear(&output->pairing, tick->sound[output->bus]);
    for (xp_pair *pair; (pair = xp_pairing_take(&output->pairing, all));)
        xp_worker_push(output->worker, pair);
    if (!output->running && !output->pairing.count)
        xp_worker_end_take(output->worker, output->take);
}

void xp_output_deliver(xp_output *output, const xp_tick *tick)
{
    xp_frame *picture = xp_lip_sync_pass(&output->lip_sync, output->picture, output->running);
    xp_parcel parcel = {tick->frame, tick->due_ns, tick->period_ns, picture};
    output->picture = NULL;
    bool with_sound = output->sink.takes_sound;
    if (output->running && output->worker) {
        parcel.sound = (xp_sound_block){NULL, with_sound ? tick->samples : 0, tick->first_sample};
        xp_pairing_add(&output->pairing, output->take, &parcel);
    } else if (output->running) {
        parcel.sound = with_sound ? tick->sound[output->bus] : (xp_sound_block){0};
        deliver_directly(output, &parcel);
    }
    if (output->worker)
        pass_on(output, tick, false);
}

void xp_output_settle(xp_output *output, const xp_tick *tick, double disk_rate)
{
    xp_error why;
    for (int code; output->worker && (code = xp_worker_failure(output->worker, &why)) < 0;)
        note_failure(output, code, &why);
    xp_gauge_reading reading = {
        .on = output->running,
        .queued = output->worker,
        .shed = is_shed(output, tick),
        .frames_on = tick->frame + 1 - output->started,
        .status = look(output),
        .recording = output->worker ? xp_worker_recordings(output->worker) : NULL,
        .disk_rate = disk_rate,
    };
    xp_gauges_update(&output->gauges, &reading);
    if (output->kind->update)
        output->kind->update(output->self, output->running);
}

void xp_output_stop(xp_output *output, const xp_tick *tick)
{
    if (!output->worker)
        return;
    pass_on(output, tick, true);
    xp_worker_stop(output->worker);
}

int xp_output_finish(xp_output *output, xp_error *err)
{
    const char *name = output->sink.name;
    bool live = output->sink.studio->options.live;
    bool ended = !output->worker || xp_worker_join(output->worker);
    xp_worker_status status = look(output);
    xp_gauges_count(&output->gauges, &status,
                    output->worker ? xp_worker_recordings(output->worker) : NULL);
    if (!output->worker)
        return 0;

    xp_error why;
    int code = xp_worker_failure(output->worker, &why);
    if (!ended)
        code = xp_fail(&why, -ETIMEDOUT, "it has stopped answering, and was left as it is");
    if (code < 0 && !live) {
        xp_log_scrub(why.text);
        return xp_fail(err, code, "%s: %s", name, why.text);
    }
    if (code < 0)
        xp_log("%s: %s", name, why.text);
    if (live && status.dropped && output->sink.role == XP_SINK_RECORDING)
        xp_log("%s: %" PRId64 " of %" PRId64 " pictures were not recorded", name, status.dropped,
               status.dropped + status.written);
    return 0;
}
