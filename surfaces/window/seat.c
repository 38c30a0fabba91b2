#include "surfaces/window/seat.h"

#include <math.h>
#include <stdarg.h>

#define TICKET 1 /* replies are only read for their refusals */

bool xp_seat_listen(xp_seat *seat)
{
    const xp_state *state = xp_port_take_state(seat->port);
    if (!state)
        return false;
    xp_state_release(&seat->state);
    seat->state = state;
    for (xp_reply reply; xp_port_take_reply(seat->port, &reply); seat->unanswered--)
        if (reply.code < 0)
            seat->refusal = reply.error;
    return true;
}

static void send(xp_seat *seat, const xp_command *command)
{
    if (seat->unanswered < XP_PORT_REPLIES_MAX && xp_port_send(seat->port, command, TICKET) == 0)
        seat->unanswered++;
    else
        xp_error_set(&seat->refusal, "too many commands are waiting; try again");
}

void xp_seat_press(xp_seat *seat, const xp_binding *binding)
{
    xp_command command;
    if (xp_binding_press(binding, &seat->desk, &command))
        send(seat, &command);
    xp_binding_release(binding, &seat->desk);
}

void xp_seat_set(xp_seat *seat, const xp_control *param, double number)
{
    if (!param)
        return;
    xp_command command;
    xp_command_set(&command, param,
                   (xp_value){fmin(fmax(number, param->field->min), param->field->max)});
    send(seat, &command);
}

void xp_seat_say(xp_seat *seat, const char *format, ...)
{
    char line[256];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    xp_command command;
    if (xp_command_parse(&command, seat->studio->registry, line, &seat->refusal) == 0)
        send(seat, &command);
}

void xp_seat_leave(xp_seat *seat)
{
    xp_state_release(&seat->state);
}
