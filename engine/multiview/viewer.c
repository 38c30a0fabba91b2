#include "engine/multiview/viewer.h"

#include "engine/multiview/pace.h"

static bool has_feed(xp_input input)
{
    return input == XP_INPUT_BLACK || input == XP_INPUT_MULTIVIEW || xp_input_is_source(input);
}

int xp_viewer_init(xp_viewer *viewer, xp_engine *engine, const xp_wall walls[XP_WALL_COUNT],
                   xp_error *err)
{
    viewer->studio = xp_engine_studio(engine);
    for (const xp_wall *wall = walls; wall < walls + XP_WALL_COUNT; wall++) {
        for (int i = 0; i < wall->count; i++) {
            xp_input input = wall->panes[i].source;
            if (!has_feed(input) && !viewer->taps[input] &&
                !(viewer->taps[input] = xp_tap_open(engine, XP_LAYOUT_422P8, 1)))
                return xp_fail_memory(err);
        }
    }
    return 0;
}

static void release_scene(xp_scene *scene)
{
    for (xp_input input = 0; input < XP_INPUT_COUNT; input++)
        xp_frame_release(&scene->pictures[input]);
    xp_state_release(&scene->state);
}

static void compose_scenes(void *user)
{
    xp_viewer *viewer = user;
    int64_t period_ns = xp_frame_start_ns(viewer->studio->format.rate, 1);
    while (xp_bell_wait(&viewer->work, XP_FOREVER) && !viewer->quit) {
        int64_t used_ns = xp_time_on_ns(CLOCK_THREAD_CPUTIME_ID);
        xp_canvas *canvas = viewer->easel ? xp_easel_begin(viewer->easel) : viewer->canvas;
        if (canvas)
            xp_montage_draw(viewer->montage, &viewer->scene, canvas);
        if (canvas && viewer->easel)
            xp_easel_finish(viewer->easel);
        release_scene(&viewer->scene);
        int64_t now_ns = xp_time_now_ns();
        viewer->rested_ns =
            now_ns + xp_pace_rest_ns(now_ns - viewer->begun_ns,
                                     xp_time_on_ns(CLOCK_THREAD_CPUTIME_ID) - used_ns, period_ns);
        viewer->busy = false;
        xp_bell_ring(&viewer->rest);
    }
}

int xp_viewer_start(xp_viewer *viewer, const char *name, xp_error *err)
{
    const xp_studio *studio = viewer->studio;
    viewer->states = xp_state_store_create(studio->registry, 1);
    viewer->montage = xp_montage_create(studio);
    if (!viewer->states || !viewer->montage)
        return xp_fail_memory(err);
    return xp_thread_start(&viewer->thread, name, XP_PRIORITY_NORMAL, compose_scenes, viewer, err);
}

bool xp_viewer_is_ready(const xp_viewer *viewer, const xp_tick *tick)
{
    if (viewer->busy)
        return false;
    if (!viewer->studio->options.live)
        return true;
    int64_t now_ns = xp_time_now_ns();
    if (tick->shedding >= XP_SHED_MULTIVIEW)
        return now_ns >= viewer->begun_ns + XP_PACE_SLOWEST_NS;
    return now_ns >= viewer->rested_ns;
}

void xp_viewer_gather(xp_viewer *viewer, const xp_tick *tick, const xp_wall *wall,
                      const xp_wall_settings *settings)
{
    xp_scene *scene = &viewer->scene;
    viewer->gathering = true;
    scene->wall = wall;
    scene->settings = *settings;
    for (int i = 0; i < wall->count; i++) {
        xp_input input = wall->panes[i].source;
        scene->tally[input] = tick->tally[input];
        scene->sound_only[input] = xp_input_is_source(input) && !tick->feeds[input].has_picture;
        if (!scene->pictures[input])
            scene->pictures[input] = has_feed(input) ? xp_frame_retain(tick->feeds[input].picture)
                                                     : xp_tap_request(viewer->taps[input], input);
    }
}

void xp_viewer_compose(xp_viewer *viewer, const xp_tick *tick)
{
    viewer->scene.state = xp_state_capture(viewer->states, viewer->studio->alarms, tick->frame);
    viewer->gathering = false;
    viewer->begun_ns = xp_time_now_ns();
    viewer->busy = true;
    xp_bell_ring(&viewer->work);
}

void xp_viewer_discard(xp_viewer *viewer)
{
    release_scene(&viewer->scene);
    viewer->gathering = false;
}

void xp_viewer_wait(xp_viewer *viewer)
{
    while (viewer->busy)
        xp_bell_wait(&viewer->rest, XP_FOREVER);
}

void xp_viewer_stop(xp_viewer *viewer)
{
    viewer->quit = true;
    xp_bell_ring(&viewer->work);
    xp_thread_join(&viewer->thread);
    release_scene(&viewer->scene);
    xp_montage_destroy(&viewer->montage);
    xp_state_store_destroy(&viewer->states);
}
