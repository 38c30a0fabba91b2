/* A binding's lamp: lit when what its key asks for is so, and red when that is on air. */
#include <string.h>

#include "engine/command/name_list.h"
#include "matrix/signal/words.h"
#include "surfaces/panel/meaning.h"

uint32_t xp_lamp_colour(xp_lamp lamp)
{
    static const uint32_t colours[XP_LAMP_COUNT] = {
        [XP_LAMP_BLANK] = 0x000000,   [XP_LAMP_OFF] = 0x282c32, [XP_LAMP_SELECTED] = 0xf0a818,
        [XP_LAMP_PREVIEW] = 0x18b040, [XP_LAMP_AIR] = 0xe01818, [XP_LAMP_WARNING] = 0xe01818,
    };
    return colours[lamp];
}

static double me_number(const xp_registry *registry, const xp_state *state, int me,
                        const char *name)
{
    return xp_state_number(state, xp_registry_param(registry, "me%d.%s", me + 1, name));
}

/* M/E 1 makes the programme; the others reach it by re-entry. */
static bool is_on_air(const xp_registry *registry, const xp_state *state, int me)
{
    const xp_control *tally = xp_registry_param(registry, "tally.me%d", me + 1);
    return me == 0 || (int)xp_state_number(state, tally) & XP_TALLY_PROGRAM;
}

static xp_lamp me_lamp(const xp_registry *registry, const xp_state *state, int me, const char *name)
{
    xp_lamp live = is_on_air(registry, state, me) ? XP_LAMP_AIR : XP_LAMP_SELECTED;
    if (strcmp(name, "preview") == 0) {
        bool showing = me_number(registry, state, me, "tbar") > 0 &&
                       me_number(registry, state, me, "transition.preview") == 0 &&
                       me_number(registry, state, me, "next.background") != 0;
        return showing ? live : XP_LAMP_PREVIEW;
    }
    if (strcmp(name, "ftb.on") == 0)
        return live == XP_LAMP_AIR ? XP_LAMP_WARNING : live;
    bool keyer = xp_text_after(name, "key") && strcmp(name + strlen("keyN"), ".on") == 0;
    bool seen = keyer || strcmp(name, "program") == 0 || xp_text_ends_with(name, ".running");
    return seen ? live : XP_LAMP_SELECTED;
}

/* The colour of a lit key, from the parameter that lights it. */
static xp_lamp lit_lamp(const xp_registry *registry, const xp_state *state, const xp_control *param)
{
    const char *name;
    int me = xp_path_me(param->path, &name);
    if (me >= 0)
        return me_lamp(registry, state, me, name);
    bool last_in_line = xp_text_after(name, "dsk") || xp_text_after(name, "outputs.");
    bool running = strcmp(param->field->name, "on") == 0 || xp_text_ends_with(name, ".running");
    bool own = !xp_text_ends_with(name, ".mask.on") && !xp_text_ends_with(name, ".dve.on");
    return last_in_line && running && own ? XP_LAMP_AIR : XP_LAMP_SELECTED;
}

static xp_lamp macro_lamp(const xp_binding *binding, const xp_state *state)
{
    char name[XP_NAME_SIZE];
    const xp_control *running = xp_registry_param(binding->registry, "macro.running");
    if (!xp_binding_macro(binding, state, name))
        return XP_LAMP_BLANK;
    return xp_name_list_find(xp_state_value(state, running).text, name) >= 0 ? XP_LAMP_SELECTED
                                                                             : XP_LAMP_OFF;
}

static xp_lamp verb_lamp(const xp_binding *binding, const xp_control *verb, const xp_state *state)
{
    if (strcmp(verb->path, "macro.run") == 0)
        return macro_lamp(binding, state);
    const xp_control *shows = NULL;
    if (verb->verb->shows)
        shows = xp_registry_param(binding->registry, "%s.%s", verb->target, verb->verb->shows);
    if (!shows || xp_state_number(state, shows) == 0)
        return XP_LAMP_OFF;
    return lit_lamp(binding->registry, state, shows);
}

static bool is_so(const xp_binding *binding, const xp_control *param, const xp_state *state)
{
    xp_value value = xp_state_value(state, param);
    if (binding->action == XP_ACTION_TOGGLE)
        return param->field->type == XP_SWITCH && value.number != 0;
    if (binding->action != XP_ACTION_SET)
        return false;
    return param->field->type == XP_TEXT ? strcmp(value.text, binding->text) == 0
                                         : value.number == binding->number;
}

xp_lamp xp_binding_lamp(const xp_binding *binding, const xp_desk *desk, const xp_state *state)
{
    binding = xp_binding_in_force(binding, desk);
    if (!binding)
        return XP_LAMP_BLANK;
    if (binding->meaning == XP_MEANS_SHIFT)
        return desk->shifts ? XP_LAMP_SELECTED : XP_LAMP_OFF;
    if (binding->meaning == XP_MEANS_DELEGATE) {
        bool next = binding->number == XP_DELEGATE_NEXT;
        return (next ? desk->me != 0 : desk->me == binding->number) ? XP_LAMP_SELECTED
                                                                    : XP_LAMP_OFF;
    }
    const xp_control *control = binding->controls[desk->me];
    if (control->verb)
        return verb_lamp(binding, control, state);
    if (binding->meaning == XP_MEANS_PARAM || !is_so(binding, control, state))
        return XP_LAMP_OFF;
    bool switches_off = control->field->type == XP_SWITCH && binding->action == XP_ACTION_SET &&
                        binding->number == 0;
    return switches_off ? XP_LAMP_SELECTED : lit_lamp(binding->registry, state, control);
}
