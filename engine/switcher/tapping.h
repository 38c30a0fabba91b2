/* The switcher's side of taps.h: gathers a frame's requests, and has them drawn. Embedded in the
 * switcher and ready when zeroed; frame thread, but for starting and freeing. */
#pragma once

#include "engine/switcher/composer.h"
#include "engine/switcher/taps.h"
#include "matrix/signal/pool.h"

typedef struct xp_tapping {
    xp_tap *taps;
    xp_pool *pools[XP_LAYOUT_COUNT]; /* each as deep as all the taps of its layout together */
    xp_composer composer;
    int request_count;
    struct xp_picture_request {
        xp_input input;
        xp_frame *frame;
    } requests[XP_PLAN_TARGETS_MAX];
    bool drawn[XP_INPUT_COUNT];
} xp_tapping;

/* Once all taps are open. -ENOMEM. */
int xp_tapping_start(xp_tapping *tapping, const xp_format *format);

/* Before the first frame of a live show: readies the frames that the taps will usually hold. */
void xp_tapping_warm(xp_tapping *tapping);

void xp_tapping_free(xp_tapping *tapping);

/* Before the frame's first request. */
void xp_tapping_begin(xp_switcher *switcher);

void xp_tapping_draw(xp_switcher *switcher);
