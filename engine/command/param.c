#include "engine/command/param.h"

#include <string.h>

xp_value xp_param_value(const xp_control *param)
{
    return param ? xp_field_load(param->field, param->object) : (xp_value){0, ""};
}

bool xp_param_is(const xp_control *param, xp_value value)
{
    xp_value now = xp_param_value(param);
    return now.text && value.text ? strcmp(now.text, value.text) == 0 : now.number == value.number;
}

bool xp_param_says(const xp_control *param, const char *choice)
{
    return param && strcmp(param->field->choices[(int)xp_param_number(param)], choice) == 0;
}
