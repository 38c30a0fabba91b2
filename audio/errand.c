#include "audio/errand.h"

#include "audio/samples.h"

static void serve(void *self)
{
    xp_errand *errand = self;
    for (xp_sound_piece piece; xp_queue_pop(errand->waiting, &piece) == 0;)
        errand->work(errand->user, &piece);
}

int xp_errand_start(xp_errand *errand, const char *name, xp_priority priority, xp_error *err)
{
    errand->waiting = xp_queue_create(XP_ERRAND_BACKLOG, sizeof(xp_sound_piece));
    if (!errand->waiting)
        return xp_fail_memory(err);
    errand->clerk = (xp_clerk){serve, errand};
    return xp_clerk_start(&errand->clerk, name, priority, err);
}

void xp_errand_stop(xp_errand *errand)
{
    xp_clerk_stop(&errand->clerk);
    xp_queue_destroy(&errand->waiting);
}

void xp_errand_give(xp_errand *errand, xp_sound_block block)
{
    xp_sound_piece piece;
    for (int done = 0; done < block.count; done += piece.count) {
        piece.first_sample = block.first_sample + done;
        piece.count = xp_samples_slice(piece.samples, block, done);
        if (errand->waiting)
            xp_queue_push(errand->waiting, &piece);
        else
            errand->work(errand->user, &piece);
    }
    xp_clerk_wake(&errand->clerk);
}
