/* One [output]: it takes pictures and sound from the frame loop to a sink of some kind. Its calls
 * are those of a part, with the same threads and promises. */
#pragma once

#include "engine/outputs/gauges.h"
#include "engine/outputs/worker.h"
#include "engine/sound/lip_sync.h"
#include "engine/switcher/taps.h"

#define XP_OUTPUT_KEY_SIZE 128

typedef struct xp_output {
    xp_sink sink;
    const xp_sink_kind *kind; /* NULL if its section was wrong */
    void *self;
    bool on;
    char audio[XP_OUTPUT_KEY_SIZE], split[XP_OUTPUT_KEY_SIZE];
    xp_sound_bus bus;
    int64_t split_frames; /* 0 for never */

    xp_tap *tap;
    int depth; /* frames with pictures that may be on their way to the sink */
    xp_pairing pairing;
    xp_lip_sync lip_sync;
    xp_worker *worker; /* NULL for a kind that is delivered to directly */

    bool running;            /* `on`, as the frame loop last acted on it */
    bool restart;            /* a new take is wanted at the next frame */
    int64_t take, started;   /* the first frames of this take, and since it was switched on */
    xp_frame *picture;       /* being drawn for this frame */
    xp_worker_status direct; /* stands in for the worker's */
    xp_gauges gauges;
} xp_output;

/* Reads an [output] section. *output is set whenever there is something to destroy. */
int xp_output_create(xp_output **output, xp_engine *engine, xp_section *section, xp_error *err);

/* Makes known the keys of every kind, for a show that has no output. */
void xp_output_declare_keys(xp_section *section);

void xp_output_check(xp_output *output, FILE *report);
int xp_output_start(xp_output *output, xp_error *err);
void xp_output_request(xp_output *output, xp_tick *tick);
void xp_output_deliver(xp_output *output, const xp_tick *tick);

/* Refreshes its parameters and alarms. `disk_rate` is the bytes a second going to its disk. */
void xp_output_settle(xp_output *output, const xp_tick *tick, double disk_rate);

/* Finishing takes two calls, so that all outputs can wind down at once. */
void xp_output_stop(xp_output *output, const xp_tick *tick);
int xp_output_finish(xp_output *output, xp_error *err);

/* Clears *output. */
void xp_output_destroy(xp_output **output);
