#include "audio/alsa/card.h"

#include "matrix/signal/bell.h"
#include "matrix/signal/thread.h"
#include "matrix/signal/words.h"
#include "matrix/sources/camera/identity.h"

#define RETRY_NS (XP_NS_PER_SECOND / 2)
#define QUIET_RETRY_NS (3 * XP_NS_PER_SECOND)
#define STALL_NS (2 * XP_NS_PER_SECOND)
#define PARTING_NS XP_NS_PER_SECOND
#define PLAY_OUT_MARGIN_NS (20 * XP_NS_PER_MS) /* for the error that drift control allows */

enum {
    CHUNKS_WAITING = 192, /* over a second */
    NO_CARD = 1,
};

struct leg {
    xp_leg leg;
    struct leg *next;
};

struct xp_card {
    xp_card_name name;
    xp_card_terms terms;
    struct leg *legs;
    int channels;

    xp_thread thread;
    xp_bell wake, ended;
    atomic_bool stopping, running;
    atomic_int_least64_t xruns;
    atomic_int_least64_t read_ns, behind_ns; /* when its clock was last read, and how slow it was */

    /* The thread's own. */
    char device[XP_DEVICE_SIZE];
    xp_pcm pcm;
    uint8_t *bytes;
    float *sum;
    int64_t origin_ns; /* when its clock would have started, had it run as it has since an xrun */
    xp_camera_identity camera;
    bool ever_found;
};

xp_card *xp_card_create(const xp_card_name *name)
{
    xp_card *card = calloc(1, sizeof *card);
    if (card) {
        card->name = *name;
        card->channels = 1;
    }
    return card;
}

/* Closing drops what is in hand, with a click. snd_pcm_drain may wait for ever, and knows nothing
 * of what drift control holds, so the card is left to run until its sound has faded out. */
static void play_out(const xp_card *card)
{
    int64_t end_ns = 0, limit_ns = xp_time_now_ns() + PARTING_NS;
    for (const struct leg *leg = card->legs; card->running && leg; leg = leg->next) {
        int64_t heard_ns = leg->leg.sent_until_ns + card->terms.delay_ns + PLAY_OUT_MARGIN_NS +
                           (int64_t)(leg->leg.late_ms * XP_NS_PER_MS);
        end_ns = heard_ns > end_ns ? heard_ns : end_ns;
    }
    xp_time_sleep_until(end_ns < limit_ns ? end_ns : limit_ns);
}

void xp_card_destroy(xp_card **card)
{
    xp_card *old = *card;
    *card = NULL;
    if (!old)
        return;
    if (old->name.playback)
        play_out(old);
    old->stopping = true;
    xp_bell_ring(&old->wake);
    if (old->thread.started && !xp_bell_wait(&old->ended, xp_time_now_ns() + PARTING_NS)) {
        pthread_detach(old->thread.id);
        return;
    }
    xp_thread_join(&old->thread);
    for (struct leg *leg = old->legs, *next; leg; leg = next) {
        next = leg->next;
        xp_queue_destroy(&leg->leg.chunks);
        free(leg);
    }
    free(old);
}

const xp_card_name *xp_card_named(const xp_card *card)
{
    return &card->name;
}

xp_leg *xp_card_add_leg(xp_card *card, xp_pick pick)
{
    struct leg *leg = calloc(1, sizeof *leg);
    if (!leg || !(leg->leg.chunks = xp_queue_create(CHUNKS_WAITING, sizeof(xp_sound_chunk)))) {
        free(leg);
        return NULL;
    }
    leg->leg.pick = pick;
    leg->next = card->legs;
    card->legs = leg;
    int highest = pick.left > pick.right ? pick.left : pick.right;
    if (pick.chosen && highest >= card->channels)
        card->channels = highest + 1;
    return &leg->leg;
}

/* A camera's card is looked for afresh each time, as its number may change when it is replugged. */
static int find_camera_card(xp_card *card, xp_error *err)
{
    const char *address = card->name.device;
    int missing = card->ever_found ? -ENODEV : NO_CARD;
    int camera = xp_camera_open(address, &card->camera, NULL);
    if (camera < 0)
        return xp_fail(err, missing, "%s is not there to be asked for its sound card", address);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", camera);
    bool found = xp_card_survey_camera(card->device, path, "/sys");
    close(camera);
    return found ? 0 : xp_fail(err, missing, "%s has no sound card", address);
}

static int open_device(xp_card *card, int buffer_ms, xp_error *err)
{
    int rc = 0;
    if (!card->name.of_camera)
        xp_text_copy(card->device, sizeof card->device, card->name.device);
    else if ((rc = find_camera_card(card, err)) != 0)
        return rc;
    card->ever_found = true;
    xp_pcm_wish wish = {card->device, card->name.playback, card->channels, buffer_ms};
    return xp_pcm_open(&card->pcm, &wish, err);
}

int xp_card_try(xp_card *card, int buffer_ms, xp_error *finding)
{
    int rc = open_device(card, buffer_ms, finding);
    if (rc != 0)
        return rc < 0 ? rc : 0;
    const xp_pcm *pcm = &card->pcm;
    xp_error_set(finding, "alsa:%s %s %d channel%s at %d Hz, %d bits", card->device,
                 pcm->playback ? "plays" : "captures", pcm->coding.channels,
                 pcm->coding.channels == 1 ? "" : "s", pcm->rate, pcm->coding.bits);
    xp_pcm_close(&card->pcm);
    return 0;
}

static void read_clock(xp_card *card, int64_t time_ns)
{
    if (card->pcm.moved == 0)
        card->origin_ns = time_ns - card->behind_ns;
    int64_t counted_ns = xp_scale(card->pcm.moved, XP_NS_PER_SECOND, card->pcm.rate);
    card->behind_ns = time_ns - card->origin_ns - counted_ns;
    card->read_ns = xp_time_now_ns();
}

static int play_step(xp_card *card, int64_t time_ns)
{
    xp_pcm *pcm = &card->pcm;
    memset(card->sum, 0, (size_t)(pcm->step * pcm->coding.channels) * sizeof *card->sum);
    for (struct leg *leg = card->legs; leg; leg = leg->next)
        xp_leg_play(&leg->leg, pcm, card->sum, time_ns, card->terms.delay_ns);
    xp_coding_write(&pcm->coding, card->bytes, card->sum, pcm->step);
    return xp_pcm_move(pcm, card->bytes);
}

static int capture_step(xp_card *card, int64_t time_ns)
{
    int rc = xp_pcm_move(&card->pcm, card->bytes);
    for (struct leg *leg = card->legs; rc == 0 && leg; leg = leg->next)
        xp_leg_capture(&leg->leg, &card->pcm, card->bytes, time_ns);
    return rc;
}

static int step(xp_card *card)
{
    int64_t time_ns;
    int rc = xp_pcm_wait(&card->pcm, &time_ns);
    if (rc < 0)
        return rc;
    read_clock(card, time_ns);
    return card->pcm.playback ? play_step(card, time_ns) : capture_step(card, time_ns);
}

/* Until the show ends or the device fails. */
static int stream(xp_card *card, xp_error *err)
{
    int64_t moved_ns = xp_time_now_ns();
    for (int rc = step(card); !card->stopping; rc = step(card)) {
        if ((rc == 0 || rc == -EPIPE) && xp_pcm_is_under_way(&card->pcm)) {
            moved_ns = xp_time_now_ns();
            if (!atomic_exchange(&card->running, true))
                xp_alarm_clear(card->terms.alarm);
        }
        if (rc == -EPIPE) {
            card->xruns++;
            rc = xp_pcm_restart(&card->pcm);
        }
        if (rc < 0 && rc != -EAGAIN)
            return xp_fail(err, rc, "alsa:%s has gone (%s); waiting for it", card->device,
                           snd_strerror(rc));
        if (xp_time_now_ns() - moved_ns > STALL_NS)
            return xp_fail(err, -ETIMEDOUT, "alsa:%s has stalled; restarting it", card->device);
        /* A broken driver may fail at once for ever, and this thread would starve the rest. */
        if (rc == -EAGAIN || card->pcm.moved == 0)
            xp_bell_wait(&card->wake, xp_time_now_ns() + XP_NS_PER_MS);
    }
    return 0;
}

static int equip_and_stream(xp_card *card, xp_error *err)
{
    const xp_pcm *pcm = &card->pcm;
    size_t values = (size_t)pcm->step * (size_t)pcm->coding.channels;
    card->bytes = calloc(values, (size_t)pcm->coding.bytes);
    card->sum = calloc(values, sizeof *card->sum);
    bool equipped = card->bytes && card->sum;
    for (struct leg *leg = card->legs; equipped && leg; leg = leg->next)
        equipped = xp_leg_open(&leg->leg, pcm) == 0;
    int rc = equipped ? stream(card, err) : xp_fail_memory(err);
    card->running = false;
    for (struct leg *leg = card->legs; leg; leg = leg->next)
        xp_leg_close(&leg->leg);
    free(card->bytes);
    free(card->sum);
    return rc;
}

static void serve(void *self)
{
    xp_card *card = self;
    while (!card->stopping) {
        xp_error err;
        int rc = open_device(card, card->terms.buffer_ms, &err);
        if (rc == 0) {
            rc = equip_and_stream(card, &err);
            xp_pcm_close(&card->pcm);
        }
        if (rc < 0 && !card->stopping)
            xp_alarm_raise(card->terms.alarm, "%s", err.text);
        bool missed = rc < 0 && card->terms.alarm;
        if (!card->stopping)
            xp_bell_wait(&card->wake, xp_time_now_ns() + (missed ? RETRY_NS : QUIET_RETRY_NS));
    }
    xp_bell_ring(&card->ended);
}

int xp_card_start(xp_card *card, xp_card_terms terms, xp_error *err)
{
    card->terms = terms;
    return xp_thread_start(&card->thread, card->name.playback ? "playback" : "capture",
                           XP_PRIORITY_DEVICE, serve, card, err);
}

xp_card_status xp_card_read(const xp_card *card)
{
    xp_card_status status = {card->running, card->xruns, card->read_ns};
    status.samples = xp_scale(status.time_ns - card->behind_ns, XP_SAMPLE_RATE, XP_NS_PER_SECOND);
    return status;
}
