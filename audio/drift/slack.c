#include "audio/drift/slack.h"

#include <math.h>
#include <string.h>

#define WINDOW 0.5
#define MARGIN 0.015

enum {
    WINDOWS_TO_BELIEVE = 3 /* the backlog of one stall can fall in two */
};

void xp_slack_note(xp_slack *slack, double need)
{
    slack->worst[0] = fmax(slack->worst[0], need);
    slack->noted = true;
}

static void reconsider(xp_slack *slack, double delay)
{
    double habitual = INFINITY, worst = 0;
    for (int i = 0; i < XP_SLACK_WINDOWS; i++) {
        if (i < WINDOWS_TO_BELIEVE)
            habitual = fmin(habitual, slack->worst[i]);
        worst = fmax(worst, slack->worst[i]);
    }
    if (habitual > fmax(slack->least, delay))
        slack->least = habitual + MARGIN;
    else if (worst <= fmax(delay, 0))
        slack->least = 0;
    else if (worst + 2 * MARGIN < slack->least)
        slack->least = worst + MARGIN;
}

void xp_slack_step(xp_slack *slack, double step, double delay)
{
    slack->window_age += step;
    if (slack->window_age >= WINDOW && slack->noted) {
        reconsider(slack, delay);
        memmove(slack->worst + 1, slack->worst, sizeof slack->worst - sizeof slack->worst[0]);
        slack->worst[0] = slack->window_age = 0;
        slack->noted = false;
    }
    slack->seconds = slack->least > 0 ? fmin(fmax(slack->least - delay, 0), XP_SLACK_MAX) : 0;
}
