/* The mixer without its surfaces: a studio, a command queue, and parts that it steps one frame at
 * a time. It reads no clock to do so, so the same sources and commands give the same bytes.
 *
 * The main thread creates, starts and destroys it. In between, whichever one thread calls
 * xp_engine_step is the frame thread, and once that has ended any one thread finishes it. */
#pragma once

#include "engine/command/port.h"
#include "engine/part.h"
#include "engine/show/show.h"
#include "matrix/signal/cpu.h"

#define XP_THREADS_MAX 32

/* From the command line. Text is borrowed for the life of the engine, and NULL when not given. */
typedef struct xp_options {
    bool live; /* run: never wait for anything. Otherwise wait for everything and drop nothing. */
    bool overwrite;
    bool resume;
    int threads; /* that draw pictures, from 1 */
    xp_cpu cpu;
    int64_t frames; /* how many will be made; 0 if it is not known */
    const char *cues;
    const char *journal;
    /* Set when `cues` is a journal that is being replayed from its recordings. */
    const struct xp_journal_notes *replay;
} xp_options;

/* What all parts share. Fixed once the engine is created, so any thread may read it. */
typedef struct xp_studio {
    xp_options options;
    xp_format format;
    xp_roster roster;
    xp_section *source_sections[XP_SOURCES_MAX + 1]; /* by source number */
    xp_show *show;
    xp_problems *problems;
    xp_registry *registry;
    xp_alarms *alarms;
} xp_studio;

/* Touches nothing outside the process. `show` must outlive the engine, and gathers the user's
 * mistakes: an engine that added any must not be started. */
int xp_engine_create(xp_engine **engine, xp_show *show, const xp_options *options, xp_error *err);

/* Clears *engine. */
void xp_engine_destroy(xp_engine **engine);

const xp_studio *xp_engine_studio(const xp_engine *engine);

/* The `self` of a part. One that is later in xp_parts is still zeroed during `create`. */
void *xp_engine_part(const xp_engine *engine, const xp_part *part);

/* Before the first frame. NULL when out of ports or memory. */
xp_port *xp_engine_open_port(xp_engine *engine);

/* The pre-show check, in place of starting. */
void xp_engine_check(xp_engine *engine, FILE *report);

/* May add problems too, such as a clip that turns out not to be one, and then fails with -EINVAL.
 */
int xp_engine_start(xp_engine *engine, xp_error *err);

/* Makes the next frame. Fails only after xp_engine_abort. */
int xp_engine_step(xp_engine *engine, int64_t due_ns, int64_t period_ns, xp_error *err);

/* Frame thread. The frame in hand, or between frames the one just made. */
xp_tick *xp_engine_tick(xp_engine *engine);

/* After the last frame. Completes every part, and returns the first failure. */
int xp_engine_finish(xp_engine *engine, xp_error *err);

/* Frame thread, for parts. Carries a command out at once, and tells the observers. */
int xp_engine_apply(xp_engine *engine, xp_command *command, xp_error *err);

/* Any thread; real-time safe. Queues a command for the next frame. -EAGAIN if the queue is full. */
int xp_engine_submit(xp_engine *engine, const xp_command *command);

/* Frame thread, for parts. Ends a render that cannot be completed. A live show raises an alarm and
 * goes on instead. */
void xp_engine_abort(xp_engine *engine, int code, const xp_error *why);
