/* A named thread that leaves signals to the main one. Embedded in its owner, which starts and
 * joins it; idle when zeroed. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

#include "matrix/signal/error.h"

/* The real-time ones are a wish: without the right to them a thread runs as normal. */
typedef enum xp_priority {
    XP_PRIORITY_NORMAL, /* decoders and encoders */
    XP_PRIORITY_FRAME,  /* real time: the frame loop and its workers */
    XP_PRIORITY_DEVICE, /* real time, above that: threads that only serve a sound card */
} xp_priority;

typedef struct xp_thread {
    pthread_t id;
    bool started;
    char name[16];
    xp_priority priority;
    void (*body)(void *user);
    void *user;
} xp_thread;

/* The thread must stay at this address until it is joined. */
int xp_thread_start(xp_thread *thread, const char *name, xp_priority priority,
                    void (*body)(void *user), void *user, xp_error *err);

/* Waits for the body to return. Does nothing to a thread that was never started. */
void xp_thread_join(xp_thread *thread);

/* Whether the system granted the calling thread real-time priority. */
bool xp_thread_is_real_time(void);
