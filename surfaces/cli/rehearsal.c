#include "surfaces/cli/rehearsal.h"

#include "engine/automation/stand_ins.h"
#include "surfaces/cli/production.h"

#define TIME_LIMIT_NS (2 * XP_NS_PER_SECOND)
#define WORK_MIN_NS (XP_NS_PER_SECOND / 2)
#define FRAMES_MAX 100

static void stand_in(xp_show *show)
{
    xp_stand_in_for_outputs(show, true);
    for (xp_section *source = NULL; (source = xp_show_next(show, "source", source));)
        if (xp_stand_in_is_needed(source))
            xp_stand_in_for_source(source, "bars:100/0/75/0");
    xp_section *output = xp_show_next(show, "output", NULL);
    if (!output && (output = xp_show_add_section(show, "output", "rehearsal", 0)))
        xp_section_add(output, "to", "null", 0);
}

static void begin_mix(xp_engine *engine)
{
    const xp_studio *studio = xp_engine_studio(engine);
    const char *const lines[] = {studio->roster.source_count ? "program 1" : "program colour:2",
                                 studio->roster.source_count > 1 ? "preview 2" : "preview colour:1",
                                 "tbar 0.5"};
    for (size_t i = 0; i < XP_COUNT_OF(lines); i++) {
        xp_command command;
        if (xp_command_parse(&command, studio->registry, lines[i], NULL) == 0)
            xp_engine_submit(engine, &command);
    }
}

/* On a busy machine the time alone can pass within the frames that the sources had read ahead. */
static bool long_enough(int64_t began_ns, int64_t used_ns)
{
    return xp_time_now_ns() - began_ns >= TIME_LIMIT_NS &&
           xp_time_on_ns(CLOCK_PROCESS_CPUTIME_ID) - used_ns >= WORK_MIN_NS;
}

/* The first frame opens the encoders and is not timed; finishing is, as they hold frames back. */
static int time_frames(xp_engine *engine, xp_rehearsal *pace, xp_error *err)
{
    xp_ratio rate = xp_engine_studio(engine)->format.rate;
    int64_t period_ns = xp_frame_start_ns(rate, 1), frames = 0;
    begin_mix(engine);
    int rc = xp_engine_step(engine, 0, period_ns, err);
    int64_t began_ns = xp_time_now_ns(), used_ns = xp_time_on_ns(CLOCK_PROCESS_CPUTIME_ID);
    do
        rc = rc < 0 ? rc : xp_engine_step(engine, ++frames * period_ns, period_ns, err);
    while (rc == 0 && frames < FRAMES_MAX && !long_enough(began_ns, used_ns));
    if (rc < 0 || (rc = xp_engine_finish(engine, err)) < 0)
        return rc;
    pace->elapsed_ms = (double)(xp_time_now_ns() - began_ns) / (double)(frames * XP_NS_PER_MS);
    pace->work_ms = (double)(xp_time_on_ns(CLOCK_PROCESS_CPUTIME_ID) - used_ns) /
                    (double)(frames * XP_NS_PER_MS * xp_cpu_cores());
    return 0;
}

int xp_rehearse(const xp_arguments *arguments, xp_rehearsal *pace, xp_error *err)
{
    xp_production copy = {*arguments};
    copy.arguments.engine.cues = NULL;
    xp_production_load(&copy);
    int rc = copy.show ? 0 : xp_fail(err, -EIO, "the show cannot be read again");
    if (rc == 0) {
        stand_in(copy.show);
        rc = xp_engine_create(&copy.engine, copy.show, &copy.arguments.engine, err);
    }
    if (rc == 0 && copy.problems.errors)
        rc = xp_fail(err, -EINVAL, "%s", copy.problems.kept[0].text);
    if (rc == 0)
        rc = xp_engine_start(copy.engine, err);
    if (rc == 0)
        rc = time_frames(copy.engine, pace, err);
    xp_production_close(&copy);
    return rc;
}
