#include "matrix/sources/live/receiver.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/signal/bell.h"
#include "matrix/signal/thread.h"
#include "matrix/signal/words.h"
#include "matrix/sources/conform/conformer.h"
#include "matrix/sources/conform/stereo.h"
#include "matrix/sources/conform/straightener.h"
#include "matrix/sources/live/metronome.h"

#define RETRY_FIRST_NS (100 * XP_NS_PER_MS)
#define RETRY_MAX_NS XP_NS_PER_SECOND
#define SOUND_RESERVE_NS (15 * XP_NS_PER_MS) /* that drift control keeps in hand */
#define WEAVE_ABOVE 1.5                      /* pictures to each interlaced frame */

enum {
    PICTURES_IN_TRANSIT = 16,
    CHUNKS_IN_TRANSIT = 256,
    TROUBLES_IN_TRANSIT = 4,
};

/* One connection. */
struct link {
    xp_reader *reader;
    xp_straightener *straightener;
    xp_stereo_maker stereo;
    xp_metronome metronome;
    xp_arrival first_field; /* waiting for the second */
    int64_t pace_ns;        /* from a timestamp to when it is due, for recorded media */
    bool paced, has_given;
};

struct xp_receiver {
    xp_format format;
    xp_reading terms;
    char address[XP_ADDRESS_SIZE];
    xp_thread thread;
    xp_bell bell;
    atomic_bool stop;
    xp_queue *pictures, *sound, *troubles;
    _Atomic int64_t sound_only_ns;

    xp_conformer conformer;
    AVFrame *frame;
    struct link link;
};

static void rest_until(xp_receiver *self, int64_t deadline_ns)
{
    while (!self->stop && xp_bell_wait(&self->bell, deadline_ns))
        continue;
}

static void hand_over(xp_receiver *self, xp_arrival *arrival)
{
    while (xp_queue_push(self->pictures, arrival) < 0) {
        if (self->stop) {
            xp_frame_release(&arrival->picture);
            return;
        }
        rest_until(self, xp_time_now_ns() + xp_frame_start_ns(self->format.rate, 1) / 2);
    }
    self->link.has_given = true;
}

/* In an interlaced studio each two pictures of a fast source make the two fields of one frame. */
static void pair_fields(xp_receiver *self, xp_arrival *field)
{
    xp_arrival *first = &self->link.first_field;
    if (self->link.metronome.beat % 2 == 0) {
        xp_frame_release(&first->picture);
        *first = *field;
        return;
    }
    if (first->picture) {
        xp_arrival frame = *first;
        frame.picture = xp_conformer_weave(&self->conformer, first->picture, field->picture);
        frame.rate = xp_ratio_reduce(field->rate.num, 2 * (int64_t)field->rate.den);
        frame.came_ns = field->came_ns;
        frame.ready_ns = FFMAX(first->ready_ns, field->came_ns);
        hand_over(self, &frame);
    }
    xp_frame_release(&first->picture);
    xp_frame_release(&field->picture);
}

static int pass_picture(xp_receiver *self, xp_error *err)
{
    xp_frame *picture;
    int rc = xp_conformer_make(&self->conformer, self->frame, &picture, err);
    if (rc < 0)
        return rc;
    xp_ratio rate = xp_straightener_rate(self->link.straightener);
    int64_t lead_ns = xp_frame_start_ns(self->format.rate, 1) + SOUND_RESERVE_NS;
    xp_arrival arrival;
    if (!xp_metronome_place_picture(&self->link.metronome, rate, self->frame->pts, xp_time_now_ns(),
                                    lead_ns, &arrival)) {
        xp_frame_release(&picture);
        return 0;
    }
    arrival.picture = picture;
    if (xp_format_is_interlaced(&self->format) &&
        xp_ratio_value(rate) > WEAVE_ABOVE * xp_ratio_value(self->format.rate))
        pair_fields(self, &arrival);
    else
        hand_over(self, &arrival);
    return 0;
}

static int receive_picture(xp_receiver *self, xp_error *err)
{
    int rc = xp_straightener_put(self->link.straightener, self->frame, err);
    while (rc == 0 && xp_straightener_get(self->link.straightener, self->frame))
        rc = pass_picture(self, err);
    return rc;
}

/* Sound that cannot be converted, or that nobody takes, is lost without spoiling the picture. */
static void receive_sound(xp_receiver *self, bool sets_the_beat)
{
    struct link *link = &self->link;
    const xp_stereo_maker *stereo = &link->stereo;
    int64_t now_ns = xp_time_now_ns();
    if (xp_stereo_convert(&link->stereo, self->frame, NULL) < 0)
        return;
    if (sets_the_beat) {
        xp_metronome_hear(&link->metronome, stereo->time_ns, now_ns);
        self->sound_only_ns = now_ns;
        link->has_given = true;
    }
    if (!link->metronome.running)
        return;
    int64_t time_ns = xp_metronome_place_sound(&link->metronome, stereo->time_ns, now_ns);
    for (int done = 0; done < stereo->count; done += XP_CHUNK_SAMPLES) {
        xp_sound_chunk chunk = {time_ns + xp_scale(done, XP_NS_PER_SECOND, XP_SAMPLE_RATE),
                                FFMIN(stereo->count - done, XP_CHUNK_SAMPLES)};
        memcpy(chunk.samples, stereo->samples + done * XP_CHANNELS,
               sizeof(float[XP_CHANNELS]) * (size_t)chunk.count);
        xp_queue_push(self->sound, &chunk);
    }
}

/* A recording on a server comes as fast as it is asked for, so it is asked for in real time. */
static void keep_pace(xp_receiver *self)
{
    struct link *link = &self->link;
    int64_t pace_ns = xp_time_now_ns() - self->frame->pts;
    if (!link->paced || llabs(pace_ns - link->pace_ns) > 2 * XP_SIGNAL_GONE_NS)
        link->pace_ns = pace_ns;
    link->paced = true;
    rest_until(self, self->frame->pts + link->pace_ns);
}

static int receive(xp_receiver *self, xp_error *err)
{
    struct link *link = &self->link;
    const xp_media *media = xp_reader_media(link->reader);
    bool has_picture = media->has[XP_ESSENCE_PICTURE] && !media->is_cover;
    if (has_picture)
        self->sound_only_ns = 0;
    link->straightener =
        xp_straightener_create(&self->format, media->rate.num ? media->rate : self->format.rate);
    int rc = link->straightener ? 0 : xp_fail_memory(err);
    while (rc == 0 && !self->stop) {
        xp_essence essence = XP_ESSENCE_ANY;
        if ((rc = xp_reader_read(link->reader, &essence, self->frame, err)) < 0)
            break;
        if (!media->paces_itself && has_picture == (essence == XP_ESSENCE_PICTURE))
            keep_pace(self);
        if (essence == XP_ESSENCE_SOUND)
            receive_sound(self, !has_picture);
        else if (has_picture)
            rc = receive_picture(self, err);
    }
    return rc;
}

static void hang_up(xp_receiver *self)
{
    struct link *link = &self->link;
    av_frame_unref(self->frame);
    xp_frame_release(&link->first_field.picture);
    xp_stereo_clear(&link->stereo);
    xp_straightener_destroy(&link->straightener);
    xp_reader_close(&link->reader);
    *link = (struct link){0};
}

static void run(void *user)
{
    xp_receiver *self = user;
    for (int64_t retry_ns = RETRY_FIRST_NS; !self->stop;) {
        xp_error why;
        if (xp_reader_open(&self->link.reader, &self->terms, &why) < 0 || receive(self, &why) < 0)
            xp_queue_push(self->troubles, &why);
        retry_ns = self->link.has_given ? RETRY_FIRST_NS : FFMIN(2 * retry_ns, RETRY_MAX_NS);
        hang_up(self);
        rest_until(self, xp_time_now_ns() + retry_ns);
    }
}

int xp_receiver_create(xp_receiver **receiver, const xp_source_setup *setup,
                       const xp_reading *terms, xp_error *err)
{
    xp_receiver *self = *receiver = calloc(1, sizeof *self);
    if (!self)
        return xp_fail_memory(err);
    self->format = *setup->format;
    xp_text_copy(self->address, sizeof self->address, terms->address);
    self->terms = *terms;
    self->terms.address = self->address;
    self->terms.details = av_memdup(terms->details, terms->details_size);
    self->terms.hurried = true;
    self->terms.stop = &self->stop;
    self->pictures = xp_queue_create(PICTURES_IN_TRANSIT, sizeof(xp_arrival));
    self->sound = xp_queue_create(CHUNKS_IN_TRANSIT, sizeof(xp_sound_chunk));
    self->troubles = xp_queue_create(TROUBLES_IN_TRANSIT, sizeof(xp_error));
    self->frame = av_frame_alloc();
    int rc = xp_conformer_init(&self->conformer, &self->format, setup->premultiplied, err);
    if (rc == 0)
        xp_converter_hurry(self->conformer.converter);
    if (!self->terms.details || !self->pictures || !self->sound || !self->troubles || !self->frame)
        rc = xp_fail_memory(err);
    if (rc == 0)
        rc = xp_thread_start(&self->thread, setup->name, XP_PRIORITY_NORMAL, run, self, err);
    if (rc < 0)
        xp_receiver_destroy(receiver);
    return rc;
}

void xp_receiver_stop(xp_receiver *self)
{
    self->stop = true;
    xp_bell_ring(&self->bell);
}

static bool has_ended(xp_thread *thread)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    if (!thread->started || pthread_timedjoin_np(thread->id, NULL, &deadline) == 0)
        return true;
    pthread_detach(thread->id);
    return false;
}

void xp_receiver_destroy(xp_receiver **receiver)
{
    xp_receiver *self = *receiver;
    *receiver = NULL;
    if (!self)
        return;
    xp_receiver_stop(self);
    if (!has_ended(&self->thread))
        return;
    xp_conformer_clear(&self->conformer);
    av_frame_free(&self->frame);
    xp_queue_destroy(&self->pictures);
    xp_queue_destroy(&self->sound);
    xp_queue_destroy(&self->troubles);
    av_free(self->terms.details);
    free(self);
}

bool xp_receiver_take_picture(xp_receiver *self, xp_arrival *arrival)
{
    return xp_queue_pop(self->pictures, arrival) == 0;
}

bool xp_receiver_take_trouble(xp_receiver *self, xp_error *why)
{
    return xp_queue_pop(self->troubles, why) == 0;
}

xp_queue *xp_receiver_sound(xp_receiver *self)
{
    return self->sound;
}

int64_t xp_receiver_sound_only_ns(const xp_receiver *self)
{
    return self->sound_only_ns;
}
