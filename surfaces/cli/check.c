/* crosspoint check: what would go wrong, found before the show. */
#include "matrix/signal/log.h"
#include "surfaces/cli/production.h"
#include "surfaces/cli/rehearsal.h"
#include "surfaces/cli/subcommands.h"

/* Leaves some for cameras, keys and the multiviewer, which the rehearsal lacks. */
#define COMFORTABLE_SHARE 0.7

#define REMEDY "try a smaller format, fewer outputs or a lighter codec"

static int check_speed(const xp_production *production)
{
    double period_ms = 1000 / xp_ratio_value(xp_engine_studio(production->engine)->format.rate);
    xp_pace pace;
    xp_error err;
    if (xp_rehearse(&production->arguments, &pace, &err) < 0) {
        printf("speed: not measured: %s\n", err.text);
        return XP_EXIT_GOOD;
    }
    printf("speed: a mix with its outputs takes %.1f ms of the %.1f ms that a frame lasts\n",
           pace.elapsed_ms, period_ms);
    fflush(stdout);
    if (pace.work_ms > period_ms) {
        xp_log("this machine cannot hold the frame rate; " REMEDY);
        return XP_EXIT_FAILED;
    }
    if (pace.elapsed_ms > COMFORTABLE_SHARE * period_ms)
        xp_log("warning: frames may be late; close other programs, or " REMEDY);
    return XP_EXIT_GOOD;
}

static int check_show(xp_production *production)
{
    const xp_studio *studio = xp_engine_studio(production->engine);
    printf("studio: %s, %dx%d\n", studio->format.name, studio->format.width, studio->format.height);
    xp_engine_check(production->engine, stdout);
    xp_hub_check(production->hub, stdout);
    fflush(stdout);
    if (xp_problems_report(&production->problems, stderr))
        return XP_EXIT_USAGE;
    int status = check_speed(production);
    if (!status)
        printf("%s is ready\n", xp_show_path(production->show));
    return status;
}

int xp_check_main(int argc, char **argv)
{
    xp_production production = {0};
    int status;
    if (!xp_arguments_parse(&production.arguments, argc, argv, &status))
        return status;
    xp_production_load(&production);
    status = xp_production_open(&production);
    if (!status)
        status = check_show(&production);
    xp_production_close(&production);
    return status;
}
