#include "engine/sound/console.h"

#include "engine/command/param.h"
#include "engine/switcher/follow.h"

void xp_sound_console_link(xp_sound_console *console, const xp_engine *engine)
{
    const xp_studio *studio = xp_engine_studio(engine);
    console->engine = engine;
    console->desk.source_count = studio->roster.source_count;
    for (int aux = 0; aux < XP_AUX_COUNT; aux++)
        console->aux_sources[aux] = xp_registry_param(studio->registry, "aux%d.source", aux + 1);
}

/* An aux is only a crosspoint, so it carries the very sound of what it selects. */
static xp_input through_auxes(const xp_sound_console *console, xp_input input)
{
    for (int hops = 0; input >= XP_INPUT_AUX1; hops++) {
        const xp_control *source = console->aux_sources[input - XP_INPUT_AUX1];
        if (!source || hops == XP_AUX_COUNT)
            return XP_INPUT_BLACK;
        input = (xp_input)xp_param_number(source);
    }
    return input;
}

static void route_programme(const xp_sound_console *console, xp_input input, xp_send *sends)
{
    float levels[XP_SOURCES_MAX + 1] = {0};
    float fade = xp_follow_fade(console->engine, input);
    xp_input away = through_auxes(console, console->breakaway);
    if (away == XP_INPUT_NONE) {
        xp_follow_levels(console->engine, input, levels);
    } else {
        xp_follow_levels(console->engine, away, levels);
        for (xp_input source = 1; source <= console->desk.source_count; source++)
            levels[source] *= fade;
    }
    xp_route_programme(&console->desk, levels, fade, sends);
}

static void route_input(const xp_sound_console *console, xp_input input, bool audition,
                        xp_send *sends)
{
    input = through_auxes(console, input);
    if (input == XP_INPUT_PROGRAM || input == XP_INPUT_CLEAN || input == XP_INPUT_MULTIVIEW) {
        route_programme(console, input == XP_INPUT_CLEAN ? input : XP_INPUT_PROGRAM, sends);
    } else if (xp_input_is_bus(input)) {
        float levels[XP_SOURCES_MAX + 1];
        xp_follow_levels(console->engine, input, levels);
        xp_route_follow(&console->desk, levels, sends);
    } else {
        xp_route_alone(&console->desk, input, audition, sends);
    }
}

void xp_sound_console_route(const xp_sound_console *console, xp_sound_bus bus, xp_send *sends)
{
    if (bus == XP_SOUND_MONITOR) {
        route_input(console, console->monitor, true, sends);
        xp_route_scale(&console->desk, console->monitor_db, sends);
    } else if (bus > XP_SOUND_MINUS) {
        route_programme(console, XP_INPUT_PROGRAM, sends);
        xp_route_without(&console->desk, bus - XP_SOUND_MINUS, sends);
    } else {
        route_input(console, bus, false, sends);
    }
}
