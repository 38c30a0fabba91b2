#include "engine/command/command.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/command/param.h"
#include "engine/command/quoting.h"
#include "matrix/signal/words.h"

static void begin(xp_command *command, const xp_control *control, xp_action action)
{
    command->control = control;
    command->action = action;
    command->origin = XP_ORIGIN_OPERATOR;
    command->number = 0;
    command->text[0] = '\0';
}

void xp_command_set(xp_command *command, const xp_control *param, xp_value value)
{
    begin(command, param, XP_ACTION_SET);
    command->number = value.number;
    if (param->field->type == XP_TEXT && value.text)
        xp_text_copy(command->text, sizeof command->text, value.text);
}

void xp_command_verb(xp_command *command, const xp_control *verb, const char *argument)
{
    begin(command, verb, XP_ACTION_VERB);
    xp_text_copy(command->text, sizeof command->text, argument ? argument : "");
}

const char *xp_command_format(const xp_command *command, const xp_registry *registry,
                              char out[XP_COMMAND_LINE_SIZE])
{
    static const char *const words[] = {[XP_ACTION_SET] = "set",
                                        [XP_ACTION_TOGGLE] = "toggle",
                                        [XP_ACTION_ADJUST] = "adjust",
                                        [XP_ACTION_GET] = "get"};
    const xp_control *control = command->control;
    bool verb = command->action == XP_ACTION_VERB;
    snprintf(out, XP_COMMAND_LINE_SIZE, "%s %s", verb ? control->target : words[command->action],
             verb ? control->verb->name : control->path);

    char text[XP_TEXT_SIZE] = "";
    if (command->action == XP_ACTION_SET)
        xp_field_format(control->field, xp_registry_roster(registry),
                        (xp_value){command->number, command->text}, text);
    else if (command->action == XP_ACTION_ADJUST)
        snprintf(text, sizeof text, "%.17g", command->number);
    else if (verb)
        xp_text_copy(text, sizeof text, command->text);
    if (text[0] || command->action == XP_ACTION_SET) {
        xp_text_append(out, XP_COMMAND_LINE_SIZE, " ");
        xp_argument_append(out, XP_COMMAND_LINE_SIZE, text);
    }
    return out;
}

bool xp_command_is_repeatable(const xp_command *command)
{
    const xp_field *field = command->control->field;
    return !field || !(field->flags & XP_READ_ONLY);
}

static double last_choice(const xp_field *field)
{
    int last = 0;
    while (field->choices[last + 1])
        last++;
    return last;
}

/* What a toggle or adjustment comes to, from where the parameter stands. */
static double step(const xp_command *command)
{
    const xp_field *field = command->control->field;
    double now = xp_param_number(command->control);
    bool choice = field->type == XP_CHOICE;
    if (command->action == XP_ACTION_TOGGLE)
        return now < (choice ? last_choice(field) : 1) ? now + 1 : 0;
    double wanted = now + command->number;
    /* Rounded, so that ten steps of 0.1 make 1. */
    wanted = field->type == XP_REAL ? round(wanted * 1e9) / 1e9 : round(wanted);
    return choice ? fmin(fmax(wanted, 0), last_choice(field))
                  : fmin(fmax(wanted, field->min), field->max);
}

static int execute_verb(const xp_command *command, xp_error *err)
{
    const xp_control *control = command->control;
    if (control->verb->flags & XP_VERB_LOCAL && command->origin == XP_ORIGIN_NETWORK)
        return xp_fail(err, -EPERM, "%s %s works only from the mixer's own machine",
                       control->target, control->verb->name);
    return control->verb->run(control->object, command->text, err);
}

int xp_command_execute(xp_command *command, const xp_registry *registry, xp_error *err)
{
    if (command->action == XP_ACTION_GET)
        return 0;
    if (command->action == XP_ACTION_VERB)
        return execute_verb(command, err);
    if (command->action != XP_ACTION_SET) {
        command->number = step(command);
        command->action = XP_ACTION_SET;
    }
    const xp_control *param = command->control;
    xp_value value = {command->number, command->text};
    int rc = xp_field_check(param->field, xp_registry_roster(registry), value, err);
    if (rc < 0)
        return rc;
    if (param->class->change)
        return param->class->change(param->object, param->field, value, err);
    xp_field_store(param->field, param->object, value);
    return 0;
}

static size_t bytes_in_use(const void *command)
{
    size_t head = offsetof(xp_command, text);
    return head + strlen((const char *)command + head) + 1;
}

xp_packed_command *xp_command_pack(const xp_command *command)
{
    void *packed = malloc(bytes_in_use(command));
    return packed ? memcpy(packed, command, bytes_in_use(command)) : NULL;
}

void xp_command_unpack(xp_command *command, const xp_packed_command *packed)
{
    memcpy(command, packed, bytes_in_use(packed));
}
