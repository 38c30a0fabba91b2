#include "matrix/signal/thread.h"

#include <sched.h>
#include <signal.h>
#include <string.h>

#include "matrix/signal/words.h"

enum {
    FRAME_FIFO_LEVEL = 10,
    DEVICE_FIFO_LEVEL = 20,
};

static void ask_for(xp_priority priority)
{
    if (priority != XP_PRIORITY_NORMAL) {
        struct sched_param level = {priority == XP_PRIORITY_FRAME ? FRAME_FIFO_LEVEL
                                                                  : DEVICE_FIFO_LEVEL};
        sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &level);
    }
}

static void *enter(void *self)
{
    xp_thread *thread = self;
    pthread_setname_np(pthread_self(), thread->name);
    ask_for(thread->priority);
    thread->body(thread->user);
    return NULL;
}

int xp_thread_start(xp_thread *thread, const char *name, xp_priority priority,
                    void (*body)(void *user), void *user, xp_error *err)
{
    *thread = (xp_thread){.priority = priority, .body = body, .user = user};
    xp_text_copy(thread->name, sizeof thread->name, name);

    sigset_t requests, before;
    sigemptyset(&requests);
    sigaddset(&requests, SIGINT);
    sigaddset(&requests, SIGTERM);
    sigaddset(&requests, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &requests, &before);
    int rc = pthread_create(&thread->id, NULL, enter, thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (rc)
        return xp_fail(err, -EAGAIN, "cannot start the %s thread: %s", name, strerror(rc));
    thread->started = true;
    return 0;
}

void xp_thread_join(xp_thread *thread)
{
    if (thread->started)
        pthread_join(thread->id, NULL);
    thread->started = false;
}

bool xp_thread_is_real_time(void)
{
    return (sched_getscheduler(0) & ~SCHED_RESET_ON_FORK) == SCHED_FIFO;
}
