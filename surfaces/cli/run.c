/* crosspoint run: the live show. */
#include "engine/sync/loop.h"
#include "matrix/signal/log.h"
#include "matrix/signal/thread.h"
#include "surfaces/cli/production.h"
#include "surfaces/cli/subcommands.h"
#include "surfaces/window/desktop.h"

struct live_show {
    xp_production production;
    xp_desktop *desktop;
    xp_thread frame_thread;
    int rc;
    xp_error err;
};

static void make_frames(void *user)
{
    struct live_show *show = user;
    show->rc = xp_loop_run(show->production.engine, show->production.stop, NULL, NULL, &show->err);
    *show->production.stop = true;
}

/* The frames have a thread of their own, because windows need the main one. */
static int stay_on_air(struct live_show *show)
{
    int rc = xp_thread_start(&show->frame_thread, "frames", XP_PRIORITY_FRAME, make_frames, show,
                             &show->err);
    if (rc == 0)
        xp_desktop_run(show->desktop, show->production.stop);
    xp_thread_join(&show->frame_thread);
    return rc < 0 ? rc : show->rc;
}

static int open_desktop(struct live_show *show)
{
    const xp_production *production = &show->production;
    show->desktop = xp_hub_surface(production->hub, &xp_desktop_surface);
    if (xp_desktop_open(show->desktop, production->engine, production->arguments.headless,
                        &show->err) == 0)
        return XP_EXIT_GOOD;
    xp_log("%s", show->err.text);
    return XP_EXIT_FAILED;
}

static void announce(const xp_studio *studio)
{
    int count = studio->roster.source_count;
    xp_log("on air in %s with %d source%s; Ctrl-C ends the show", studio->format.name, count,
           count == 1 ? "" : "s");
}

int xp_run_main(int argc, char **argv)
{
    struct live_show show = {0};
    xp_production *production = &show.production;
    int status;
    if (!xp_arguments_parse(&production->arguments, argc, argv, &status))
        return status;
    production->arguments.engine.live = true;
    xp_production_load(production);
    status = xp_production_open(production);
    if (!status)
        status = open_desktop(&show);
    if (!status)
        status = xp_production_start(production);
    if (!status) {
        announce(xp_engine_studio(production->engine));
        status = xp_production_finish(production, stay_on_air(&show), &show.err);
    }
    xp_production_close(production);
    return status;
}
