#include "audio/drift/slack.h"

#include <math.h>
#include <string.h>

#define WINDOW 0.5
#define MARGIN 0.015

enum {
    WINDOWS_TO_BELIEVE = 3 /* the backlog of one stall can fall in two */
};

void xp_slack_note(xp_slack *slack, double lateness)
{
    slack->worst[0] = fmax(slack->worst[0], lateness);
    slack->noted = true;
}

static void reconsider(xp_slack *slack)
{
    double habitual = INFINITY, worst = 0;
    for (int i = 0; i < XP_SLACK_WINDOWS; i++) {
        if (i < WINDOWS_TO_BELIEVE)
            habitual = fmin(habitual, slack->worst[i]);
        worst = fmax(worst, slack->worst[i]);
    }
    if (habitual > slack->seconds)
        slack->seconds = fmin(habitual + MARGIN, XP_SLACK_MAX);
    else if (worst == 0)
        slack->seconds = 0;
    else if (worst + 2 * MARGIN < slack->seconds)
        slack->seconds = worst + MARGIN;
}

void xp_slack_step(xp_slack *slack, double step)
{
    slack->window_age += step;
    if (slack->window_age < WINDOW || !slack->noted)
        return;
    reconsider(slack);
    memmove(slack->worst + 1, slack->worst, sizeof slack->worst - sizeof slack->worst[0]);
    slack->worst[0] = slack->window_age = 0;
    slack->noted = false;
}
