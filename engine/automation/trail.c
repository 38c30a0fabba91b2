#include "engine/automation/trail.h"

#include <stdlib.h>

#include "matrix/signal/queue.h"

enum {
    MARKS_MAX = 32768,
    TEXTS_MAX = 512,
};

struct mark {
    int64_t frame;
    const xp_control *control;
    double number;
    xp_action action;
    bool has_text;
};

struct xp_trail {
    xp_queue *marks, *texts;
};

xp_trail *xp_trail_create(void)
{
    xp_trail *trail = calloc(1, sizeof *trail);
    if (!trail)
        return NULL;
    trail->marks = xp_queue_create(MARKS_MAX, sizeof(struct mark));
    trail->texts = xp_queue_create(TEXTS_MAX, XP_TEXT_SIZE);
    if (!trail->marks || !trail->texts)
        xp_trail_destroy(&trail);
    return trail;
}

void xp_trail_destroy(xp_trail **trail)
{
    if (!*trail)
        return;
    xp_queue_destroy(&(*trail)->marks);
    xp_queue_destroy(&(*trail)->texts);
    free(*trail);
    *trail = NULL;
}

int xp_trail_push(xp_trail *trail, int64_t frame, const xp_command *command)
{
    struct mark mark = {frame, command->control, command->number, command->action,
                        command->text[0] != '\0'};
    /* A text must never go without its mark. One slot may still be in the reader's hands. */
    if (xp_queue_length(trail->marks) >= MARKS_MAX - 1 ||
        (mark.has_text && xp_queue_push(trail->texts, command->text) < 0))
        return -EAGAIN;
    return xp_queue_push(trail->marks, &mark);
}

bool xp_trail_pop(xp_trail *trail, int64_t *frame, xp_command *command)
{
    struct mark mark;
    if (xp_queue_pop(trail->marks, &mark) < 0)
        return false;
    *frame = mark.frame;
    *command = (xp_command){mark.control, mark.action, XP_ORIGIN_AUTOMATION, mark.number};
    if (mark.has_text)
        xp_queue_pop(trail->texts, command->text);
    return true;
}
