#include "engine/outputs/worker.h"

#include <stdlib.h>

#include "matrix/signal/bell.h"
#include "matrix/signal/thread.h"
#include "matrix/signal/words.h"

#define RETRY_FIRST_NS (125 * XP_NS_PER_MS)
#define RETRY_MAX_NS XP_NS_PER_SECOND
#define RETRY_RECORDING_MAX_NS (8 * XP_NS_PER_SECOND) /* each try may leave another file */
#define STALE_NS (500 * XP_NS_PER_MS)
#define GLANCE_NS (20 * XP_NS_PER_MS)
#define PATIENCE_NS XP_NS_PER_SECOND
#define PATIENCE_RECORDING_NS (3 * XP_NS_PER_SECOND)

enum {
    NO_TAKE = -1,
    FAILURES_KEPT = 4,
    PATIENCES_MAX = 3, /* how far progress can stretch a stream's shutdown */
    PATIENCES_RECORDING_MAX = 10,
};

/* Where the thread is. It can be abandoned only inside the sink, and then never comes out. */
enum whereabouts {
    OUTSIDE,
    IN_SINK,
    ENDED,
    ABANDONED,
};

struct failure {
    int code;
    xp_error why;
};

struct xp_worker {
    const xp_sink_kind *kind;
    void *self;
    xp_sink *sink;
    bool live;
    xp_queue *pairs, *failures;
    xp_thread thread;
    xp_bell work, progress;
    int64_t stopped_ns;

    atomic_bool stopping;
    atomic_int whereabouts, link, pictures;
    atomic_int_least64_t ended_take, written, dropped;
    _Atomic(xp_recording *) recordings;

    /* The thread's own. */
    xp_pair *in_hand;
    xp_recording *recording;
    int64_t open_take, opened_ns, retry_ns, back_off_ns;
};

static void enter_sink(xp_worker *worker)
{
    worker->whereabouts = IN_SINK;
}

static void leave_sink(xp_worker *worker)
{
    int expected = IN_SINK;
    if (!atomic_compare_exchange_strong(&worker->whereabouts, &expected, OUTSIDE))
        pthread_exit(NULL);
}

static void fail(xp_worker *worker, const struct failure *failure)
{
    xp_queue_push(worker->failures, failure);
    worker->link = XP_LINK_FAILED;

    int64_t now_ns = xp_time_now_ns();
    int64_t most_ns = worker->sink->role == XP_SINK_RECORDING && worker->recordings
                          ? RETRY_RECORDING_MAX_NS
                          : RETRY_MAX_NS;
    if (worker->opened_ns && now_ns - worker->opened_ns > most_ns)
        worker->back_off_ns = RETRY_FIRST_NS;
    worker->opened_ns = 0;
    worker->retry_ns = worker->live ? now_ns + worker->back_off_ns : XP_FOREVER;
    worker->back_off_ns = 2 * worker->back_off_ns < most_ns ? 2 * worker->back_off_ns : most_ns;
}

static int close_sink(xp_worker *worker, xp_error *err)
{
    enter_sink(worker);
    int rc = worker->kind->close ? worker->kind->close(worker->self, err) : 0;
    leave_sink(worker);
    worker->open_take = NO_TAKE;
    worker->recording = NULL;
    return rc;
}

static void end_take(xp_worker *worker)
{
    struct failure failure;
    if (worker->open_take == NO_TAKE)
        return;
    if ((failure.code = close_sink(worker, &failure.why)) < 0)
        fail(worker, &failure);
    else
        worker->link = XP_LINK_CLOSED;
}

static void note_recording(xp_worker *worker, int64_t first_frame)
{
    const xp_sink *sink = worker->sink;
    xp_recording *recording = sink->file[0] ? malloc(sizeof *recording) : NULL;
    if (!recording)
        return;
    *recording = (xp_recording){sink->name, sink->keys.from, sink->takes_pictures, first_frame,
                                .earlier = worker->recordings};
    xp_text_copy(recording->path, sizeof recording->path, sink->file);
    worker->recordings = worker->recording = recording;
}

static void begin_take(xp_worker *worker, const xp_pair *pair)
{
    struct failure failure = {0};
    enter_sink(worker);
    if (worker->kind->open)
        failure.code = worker->kind->open(worker->self, pair->parcel.frame, &failure.why);
    leave_sink(worker);
    if (failure.code < 0) {
        fail(worker, &failure);
        return;
    }
    worker->open_take = pair->take;
    worker->opened_ns = xp_time_now_ns();
    note_recording(worker, pair->parcel.frame);
}

static bool write_pair(xp_worker *worker, xp_pair *pair)
{
    struct failure failure;
    pair->parcel.sound.samples = pair->samples;
    enter_sink(worker);
    failure.code = worker->kind->write(worker->self, &pair->parcel, &failure.why);
    leave_sink(worker);
    if (failure.code < 0) {
        fail(worker, &failure);
        close_sink(worker, NULL);
        return false;
    }
    worker->link = XP_LINK_OPEN;
    if (worker->recording)
        worker->recording->frames = pair->parcel.frame + 1 - worker->recording->first_frame;
    return true;
}

static void settle(xp_worker *worker, xp_pair *pair, bool written)
{
    bool whole = written && (pair->parcel.picture || !worker->sink->takes_pictures);
    (*(whole ? &worker->written : &worker->dropped))++;
    if (pair->parcel.picture) {
        xp_frame_release(&pair->parcel.picture);
        worker->pictures--;
    }
    xp_bell_ring(&worker->progress);
}

/* A stream that took a while to connect starts from now, and with a picture. */
static bool is_stale(const xp_worker *worker, const xp_pair *pair)
{
    const xp_sink *sink = worker->sink;
    if (!worker->live || sink->role != XP_SINK_STREAM || worker->link == XP_LINK_OPEN)
        return false;
    return pair->parcel.due_ns < worker->opened_ns - STALE_NS ||
           (sink->takes_pictures && !pair->parcel.picture);
}

static void handle(xp_worker *worker)
{
    xp_pair *pair = worker->in_hand;
    if (pair->take != worker->open_take) {
        end_take(worker);
        if (!worker->sink->give_up && xp_time_now_ns() >= worker->retry_ns)
            begin_take(worker, pair);
    }
    bool wanted = worker->open_take != NO_TAKE && !worker->sink->give_up && !is_stale(worker, pair);
    settle(worker, pair, wanted && write_pair(worker, pair));
}

static void work(void *self)
{
    xp_worker *worker = self;
    for (bool last = false; !last;) {
        xp_bell_wait(&worker->work, XP_FOREVER);
        /* Read first: all that was pushed before them is then sure to be in the queue. */
        last = worker->stopping;
        int64_t ended_take = worker->ended_take;
        while (xp_queue_pop(worker->pairs, worker->in_hand) == 0)
            handle(worker);
        if (last || worker->open_take <= ended_take)
            end_take(worker);
    }
    worker->whereabouts = ENDED;
    xp_bell_ring(&worker->progress);
}

xp_worker *xp_worker_create(const xp_sink_kind *kind, void *self, xp_sink *sink, int capacity,
                            size_t pair_size)
{
    xp_worker *worker = malloc(sizeof *worker);
    if (!worker)
        return NULL;
    *worker = (xp_worker){kind,
                          self,
                          sink,
                          sink->studio->options.live,
                          .pairs = xp_queue_create((size_t)capacity, pair_size),
                          .failures = xp_queue_create(FAILURES_KEPT, sizeof(struct failure)),
                          .ended_take = NO_TAKE,
                          .in_hand = calloc(1, pair_size),
                          .open_take = NO_TAKE,
                          .back_off_ns = RETRY_FIRST_NS};
    if (!worker->pairs || !worker->failures || !worker->in_hand)
        xp_worker_destroy(&worker);
    return worker;
}

int xp_worker_start(xp_worker *worker, xp_error *err)
{
    return xp_thread_start(&worker->thread, worker->sink->name, XP_PRIORITY_NORMAL, work, worker,
                           err);
}

void xp_worker_push(xp_worker *worker, xp_pair *pair)
{
    worker->pictures += pair->parcel.picture != NULL;
    if (xp_queue_push(worker->pairs, pair) == 0)
        xp_bell_ring(&worker->work);
    else
        settle(worker, pair, false);
}

void xp_worker_end_take(xp_worker *worker, int64_t take)
{
    if (atomic_exchange(&worker->ended_take, take) != take)
        xp_bell_ring(&worker->work);
}

xp_worker_status xp_worker_look(const xp_worker *worker)
{
    return (xp_worker_status){(xp_link)worker->link, worker->written, worker->dropped,
                              (int)xp_queue_length(worker->pairs), worker->pictures};
}

int xp_worker_failure(xp_worker *worker, xp_error *err)
{
    struct failure failure;
    if (xp_queue_pop(worker->failures, &failure) < 0)
        return 0;
    return xp_fail(err, failure.code, "%s", failure.why.text);
}

void xp_worker_await(xp_worker *worker)
{
    xp_bell_wait(&worker->progress, XP_FOREVER);
}

const xp_recording *xp_worker_recordings(const xp_worker *worker)
{
    return worker->recordings;
}

void xp_worker_stop(xp_worker *worker)
{
    if (!atomic_exchange(&worker->stopping, true))
        worker->stopped_ns = xp_time_now_ns();
    xp_bell_ring(&worker->work);
}

/* Until it ends, or has got no further for `patience_ns` after `since_ns`, or `deadline_ns`. */
static bool await_end(xp_worker *worker, int64_t since_ns, int64_t patience_ns, int64_t deadline_ns)
{
    int64_t handled = worker->written + worker->dropped;
    while (worker->whereabouts != ENDED) {
        int64_t now_ns = xp_time_now_ns();
        int64_t before = handled;
        if ((handled = worker->written + worker->dropped) != before)
            since_ns = now_ns;
        if (now_ns - since_ns > patience_ns || now_ns > deadline_ns)
            return false;
        xp_bell_wait(&worker->progress, now_ns + GLANCE_NS);
    }
    return true;
}

static bool ends_in_time(xp_worker *worker)
{
    bool recording = worker->sink->role == XP_SINK_RECORDING;
    int64_t patience_ns = recording ? PATIENCE_RECORDING_NS : PATIENCE_NS;
    int64_t limit_ns = patience_ns * (recording ? PATIENCES_RECORDING_MAX : PATIENCES_MAX);
    if (await_end(worker, worker->stopped_ns, patience_ns, worker->stopped_ns + limit_ns))
        return true;
    worker->sink->give_up = true;
    while (!await_end(worker, xp_time_now_ns(), limit_ns, XP_FOREVER)) {
        int expected = IN_SINK;
        if (atomic_compare_exchange_strong(&worker->whereabouts, &expected, ABANDONED))
            return false;
    }
    return true;
}

bool xp_worker_join(xp_worker *worker)
{
    xp_worker_stop(worker);
    if (worker->whereabouts == ABANDONED)
        return false;
    if (worker->thread.started && worker->live && !ends_in_time(worker)) {
        pthread_detach(worker->thread.id);
        return false;
    }
    xp_thread_join(&worker->thread);
    return true;
}

void xp_worker_destroy(xp_worker **worker)
{
    xp_worker *old = *worker;
    if (!old)
        return;
    for (xp_recording *recording = old->recordings, *earlier; recording; recording = earlier) {
        earlier = recording->earlier;
        free(recording);
    }
    xp_queue_destroy(&old->pairs);
    xp_queue_destroy(&old->failures);
    free(old->in_hand);
    free(old);
    *worker = NULL;
}
