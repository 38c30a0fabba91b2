/* crosspoint check: what would go wrong, found before the show. */
#include "engine/automation/stand_ins.h"
#include "matrix/signal/log.h"
#include "matrix/signal/words.h"
#include "surfaces/cli/production.h"
#include "surfaces/cli/rehearsal.h"
#include "surfaces/cli/subcommands.h"

/* Leaves some for cameras, keys and the multiviewer, which the rehearsal lacks. */
#define COMFORTABLE_SHARE 0.7

#define REMEDY "try a smaller format, fewer outputs or a lighter codec"

static int check_speed(xp_production *production)
{
    double period_ms = 1000 / xp_ratio_value(xp_engine_studio(production->engine)->format.rate);
    xp_rehearsal pace;
    xp_error err;
    if (xp_rehearse(&production->arguments, &pace, &err) < 0) {
        xp_problems_warn(&production->problems, (xp_place){0}, "the speed was not measured: %s",
                         err.text);
        return xp_production_report(production, 0, NULL);
    }
    printf("speed: a mix with its outputs takes %.1f ms of the %.1f ms that a frame lasts\n",
           pace.elapsed_ms, period_ms);
    fflush(stdout);
    if (pace.work_ms > period_ms) {
        xp_log("this machine cannot hold the frame rate; " REMEDY);
        return XP_EXIT_FAILED;
    }
    if (pace.elapsed_ms > COMFORTABLE_SHARE * period_ms)
        xp_problems_warn(&production->problems, (xp_place){0},
                         "frames may be late; close other programs, or " REMEDY);
    return xp_production_report(production, 0, NULL);
}

/* A clip or title keeps the studio's own time, so it has none to give. */
static void check_reference(xp_production *production)
{
    const xp_roster *roster = &xp_engine_studio(production->engine)->roster;
    const xp_section *studio = xp_show_only(production->show, "studio");
    const xp_entry *reference = studio ? xp_section_find(studio, "reference") : NULL;
    xp_input wanted;
    if (!reference || xp_roster_find(roster, reference->value, &wanted, NULL) < 0)
        return;
    for (xp_section *source = NULL; (source = xp_show_next(production->show, "source", source));)
        if (xp_word_equal(source->name, xp_roster_name(roster, wanted)) &&
            !xp_stand_in_is_needed(source))
            xp_problems_warn(
                &production->problems, reference->place,
                "%s is not live, so the studio cannot lock to it; name a camera or stream",
                source->name);
}

static void print_verdict(const xp_production *production)
{
    printf("%s is ready", xp_show_path(production->show));
    if (production->warnings)
        printf(", but for %d warning%s", production->warnings, production->warnings > 1 ? "s" : "");
    putchar('\n');
}

static int check_show(xp_production *production)
{
    const xp_studio *studio = xp_engine_studio(production->engine);
    printf("studio: %s, %dx%d\n", studio->format.name, studio->format.width, studio->format.height);
    xp_engine_check(production->engine, stdout);
    xp_hub_check(production->hub, stdout);
    check_reference(production);
    if (!xp_show_next(production->show, "source", NULL))
        xp_problems_warn(&production->problems, (xp_place){xp_show_path(production->show)},
                         "there is nothing to switch; add a [source NAME] section");
    fflush(stdout);
    int status = xp_production_report(production, 0, NULL);
    if (!status)
        status = check_speed(production);
    if (!status)
        print_verdict(production);
    return status;
}

int xp_check_main(int argc, char **argv)
{
    xp_production production = {0};
    if (!xp_arguments_parse(&production.arguments, argc, argv))
        return XP_EXIT_USAGE;
    xp_production_load(&production);
    int status = xp_production_open(&production);
    if (!status)
        status = check_show(&production);
    xp_production_close(&production);
    return status;
}
