/* crosspoint render: the same engine, driven by a counter. */
#include "engine/sync/loop.h"
#include "matrix/signal/log.h"
#include "surfaces/cli/production.h"
#include "surfaces/cli/progress.h"
#include "surfaces/cli/subcommands.h"

static int make_frames(xp_production *production)
{
    xp_progress progress;
    xp_error err;
    xp_progress_begin(&progress, production->arguments.engine.frames);
    int rc = xp_loop_run(production->engine, production->stop, xp_progress_update, &progress, &err);
    xp_progress_end(&progress);
    if (rc == 0 && progress.done < progress.total)
        xp_log("stopped early; the files are complete up to here");
    return xp_production_finish(production, rc, &err);
}

int xp_render_main(int argc, char **argv)
{
    xp_production production = {0};
    int status;
    if (!xp_arguments_parse(&production.arguments, argc, argv, &status))
        return status;
    if (!production.arguments.engine.frames) {
        xp_log("render needs to know when to stop; add --frames N");
        return XP_EXIT_USAGE;
    }
    status = xp_production_open(&production);
    if (!status)
        status = xp_production_start(&production);
    if (!status)
        status = make_frames(&production);
    xp_production_close(&production);
    return status;
}
