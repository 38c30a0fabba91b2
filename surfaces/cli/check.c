/* crosspoint check: what would go wrong, found before the show. */
#include "surfaces/cli/production.h"
#include "surfaces/cli/subcommands.h"

static int check_show(xp_production *production)
{
    const xp_studio *studio = xp_engine_studio(production->engine);
    printf("studio: %s, %dx%d\n", studio->format.name, studio->format.width, studio->format.height);
    xp_engine_check(production->engine, stdout);
    xp_hub_check(production->hub, stdout);
    fflush(stdout);
    if (xp_problems_report(&production->problems, stderr))
        return XP_EXIT_USAGE;
    printf("%s is ready\n", xp_show_path(production->show));
    return XP_EXIT_GOOD;
}

int xp_check_main(int argc, char **argv)
{
    xp_production production = {0};
    int status;
    if (!xp_arguments_parse(&production.arguments, argc, argv, &status))
        return status;
    status = xp_production_open(&production);
    if (!status)
        status = check_show(&production);
    xp_production_close(&production);
    return status;
}
