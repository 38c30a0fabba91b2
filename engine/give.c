#include "engine/give.h"

#include "engine/command/param.h"

static int give(xp_engine *engine, xp_command *command, xp_error *err)
{
    command->origin = XP_ORIGIN_AUTOMATION;
    return xp_engine_apply(engine, command, err);
}

static int refuse_missing(xp_error *err)
{
    return xp_fail(err, -ENOENT, "this show has no such control");
}

int xp_give_value(xp_engine *engine, const xp_control *param, xp_value value, xp_error *err)
{
    if (!param)
        return refuse_missing(err);
    if (xp_param_is(param, value))
        return 0;
    xp_command command;
    xp_command_set(&command, param, value);
    return give(engine, &command, err);
}

int xp_give_verb(xp_engine *engine, const xp_control *verb, const char *argument, xp_error *err)
{
    if (!verb)
        return refuse_missing(err);
    xp_command command;
    xp_command_verb(&command, verb, argument);
    return give(engine, &command, err);
}
