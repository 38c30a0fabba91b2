#include "engine/outputs/movie.h"

#include <stdlib.h>

#include "engine/outputs/picture_coder.h"
#include "engine/outputs/sound_coder.h"
#include "matrix/signal/libav.h"
#include "matrix/signal/timecode.h"

/* Each container takes the ones that it knows. Matroska and MP4 leave in pieces of half a second
 * that stand alone; MP4's header waits for the first, so that it can state the encoders' delays. */
#define CONTAINER_OPTIONS                                                         \
    "cluster_time_limit=500 frag_duration=500000 rf64=auto write_bext=1 "         \
    "movflags=+empty_moov+delay_moov+default_base_moof+frag_keyframe+write_colr " \
    "min_frag_duration=400000 flvflags=no_duration_filesize"

struct xp_movie {
    const xp_recipe *recipe;
    xp_outlet outlet;
    AVFormatContext *container;
    AVPacket *packet;
    xp_picture_coder pictures;
    xp_sound_coder sound;
    AVStream *picture_stream, *sound_stream;
    bool intact; /* the header is out, and nothing has failed */
    bool begun;
    int64_t first_frame, next_picture, next_key, last_picture; /* the rest count from the first */
    int64_t next_sample;                                       /* the studio's */
};

static AVStream *add_stream(xp_movie *movie, const AVCodecContext *encoder)
{
    AVStream *stream = avformat_new_stream(movie->container, NULL);
    if (!stream || avcodec_parameters_from_context(stream->codecpar, encoder) < 0)
        return NULL;
    stream->time_base = encoder->time_base;
    if (encoder->codec_type == AVMEDIA_TYPE_VIDEO) {
        stream->avg_frame_rate = encoder->framerate;
        stream->sample_aspect_ratio = encoder->sample_aspect_ratio;
    }
    return stream;
}

static int open_coders(xp_movie *movie, xp_error *err)
{
    const xp_recipe *recipe = movie->recipe;
    int rc = 0;
    if (recipe->picture_codec && (rc = xp_picture_coder_open(&movie->pictures, recipe, err)) == 0 &&
        !(movie->picture_stream = add_stream(movie, movie->pictures.encoder)))
        return xp_fail_memory(err);
    if (rc == 0 && recipe->sound_codec &&
        (rc = xp_sound_coder_open(&movie->sound, recipe, err)) == 0 &&
        !(movie->sound_stream = add_stream(movie, movie->sound.encoder)))
        return xp_fail_memory(err);
    return rc;
}

static void stamp(xp_movie *movie)
{
    const xp_recipe *recipe = movie->recipe;
    int64_t frame = movie->outlet.first_frame;
    AVDictionary **tags = &movie->container->metadata;
    char timecode[XP_TIMECODE_SIZE];
    xp_timecode_format(timecode, recipe->format.rate, frame);
    /* In MP4 a timecode is a track of its own, which some players dislike; no track means zero. */
    if (recipe->picture_codec && (frame || !xp_recipe_is_in(recipe, "mp4")))
        av_dict_set(tags, "timecode", timecode, 0);
    else if (xp_recipe_is_in(recipe, "wav"))
        av_dict_set_int(tags, "time_reference", xp_frame_start_sample(recipe->format.rate, frame),
                        0);
}

static int prepare(xp_movie *movie, xp_error *err)
{
    movie->packet = av_packet_alloc();
    avformat_alloc_output_context2(&movie->container, movie->recipe->container, NULL,
                                   movie->outlet.name);
    if (!movie->packet || !movie->container)
        return xp_fail_memory(err);
    AVFormatContext *container = movie->container;
    container->pb = movie->outlet.io;
    container->flags |= AVFMT_FLAG_BITEXACT;
    container->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL;
    container->max_interleave_delta = AV_TIME_BASE / 4;
    if (movie->outlet.stamped)
        stamp(movie);
    return open_coders(movie, err);
}

static int write_header(xp_movie *movie, xp_error *err)
{
    AVDictionary *options = NULL;
    av_dict_parse_string(&options, CONTAINER_OPTIONS, "=", " ", 0);
    int rc = avformat_write_header(movie->container, &options);
    av_dict_free(&options);
    movie->intact = rc >= 0;
    return rc < 0 ? xp_libav_fail(err, rc, "cannot begin %s", movie->outlet.name) : 0;
}

static void release(xp_movie **movie)
{
    xp_movie *old = *movie;
    avformat_free_context(old->container);
    av_packet_free(&old->packet);
    xp_picture_coder_close(&old->pictures);
    xp_sound_coder_close(&old->sound);
    free(old);
    *movie = NULL;
}

static int create(xp_movie **movie, const xp_recipe *recipe, const xp_outlet *outlet, bool begin,
                  xp_error *err)
{
    xp_libav_begin();
    if (!(*movie = malloc(sizeof **movie)))
        return xp_fail_memory(err);
    **movie = (xp_movie){recipe, *outlet, .last_picture = -1};
    int rc = prepare(*movie, err);
    if (rc == 0 && begin)
        rc = write_header(*movie, err);
    if (rc < 0)
        release(movie);
    return rc;
}

int xp_movie_open(xp_movie **movie, const xp_recipe *recipe, const xp_outlet *outlet, xp_error *err)
{
    return create(movie, recipe, outlet, true, err);
}

/* AAC starts with a packet from before time 0. Containers and players disagree about it, and many
 * would put the picture or sound 21 ms out. Without it the first 21 ms fade in, and all agree. */
static bool is_run_up(const xp_movie *movie, const AVCodecContext *encoder, const AVPacket *packet)
{
    return movie->picture_stream && encoder->codec_id == AV_CODEC_ID_AAC &&
           packet->pts + packet->duration <= 0;
}

/* A NULL frame empties the encoder. */
static int encode(xp_movie *movie, AVCodecContext *encoder, const AVStream *stream,
                  const AVFrame *frame, xp_error *err)
{
    AVPacket *packet = movie->packet;
    int rc = avcodec_send_frame(encoder, frame);
    while (rc >= 0 && (rc = avcodec_receive_packet(encoder, packet)) >= 0) {
        if (is_run_up(movie, encoder, packet))
            continue;
        if (encoder->codec_type == AVMEDIA_TYPE_VIDEO)
            packet->duration = 1;
        av_packet_rescale_ts(packet, encoder->time_base, stream->time_base);
        packet->stream_index = stream->index;
        if (!movie->outlet.counted)
            movie->recipe->sink->bytes += packet->size;
        int sent = av_interleaved_write_frame(movie->container, packet);
        if (sent < 0)
            return xp_libav_fail(err, sent, "cannot write to %s", movie->outlet.name);
    }
    if (rc != AVERROR(EAGAIN) && rc != AVERROR_EOF)
        return xp_libav_fail(err, rc, "the %s encoder failed", encoder->codec->name);
    return 0;
}

/* Encodes the picture that is loaded. Key frames go by time, however many pictures were dropped. */
static int show_picture(xp_movie *movie, int64_t position, xp_error *err)
{
    AVCodecContext *encoder = movie->pictures.encoder;
    AVFrame *frame = movie->pictures.frame;
    bool key = encoder->gop_size > 1 && position >= movie->next_key;
    if (key)
        movie->next_key = (position / encoder->gop_size + 1) * encoder->gop_size;
    frame->pict_type = key ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
    frame->pts = movie->last_picture = position;
    return encode(movie, encoder, movie->picture_stream, frame, err);
}

static int write_picture(xp_movie *movie, const xp_parcel *parcel, xp_error *err)
{
    const xp_recipe *recipe = movie->recipe;
    int64_t position = parcel->frame - movie->first_frame;
    movie->next_picture = position + 1;
    /* With no timestamps, time is kept only by writing the last picture again. */
    bool counts_frames = xp_recipe_is_in(recipe, "yuv4mpegpipe,rawvideo");
    int rc = 0;
    while (rc == 0 && counts_frames && movie->last_picture + 1 < position && !recipe->sink->give_up)
        rc = show_picture(movie, movie->last_picture + 1, err);
    if (rc == 0 && parcel->picture)
        rc = xp_picture_coder_load(&movie->pictures, parcel->picture, err);
    if (rc == 0 && (parcel->picture || counts_frames || position == 0))
        rc = show_picture(movie, position, err);
    return rc;
}

static int encode_sound(xp_movie *movie, bool end, xp_error *err)
{
    int rc;
    while ((rc = xp_sound_coder_next(&movie->sound, end, err)) > 0)
        if ((rc =
                 encode(movie, movie->sound.encoder, movie->sound_stream, movie->sound.frame, err)))
            break;
    return rc;
}

static int add_sound(xp_movie *movie, const float *samples, int count, xp_error *err)
{
    movie->next_sample += count;
    int rc = xp_sound_coder_add(&movie->sound, samples, count, err);
    return rc < 0 ? rc : encode_sound(movie, false, err);
}

static int write_sound(xp_movie *movie, xp_sound_block block, xp_error *err)
{
    static const float silence[XP_CHUNK_SAMPLES * XP_CHANNELS];
    int rc = 0;
    for (int64_t gap; rc == 0 && (gap = block.first_sample - movie->next_sample) > 0;)
        rc = add_sound(movie, silence, (int)FFMIN(gap, XP_CHUNK_SAMPLES), err);
    return rc < 0 ? rc : add_sound(movie, block.samples, block.count, err);
}

int xp_movie_write(xp_movie *movie, const xp_parcel *parcel, xp_error *err)
{
    xp_libav_begin();
    if (!movie->begun) {
        movie->begun = true;
        movie->first_frame = parcel->frame;
        movie->next_sample = parcel->sound.first_sample;
    }
    int rc = movie->picture_stream ? write_picture(movie, parcel, err) : 0;
    if (rc == 0 && movie->sound_stream)
        rc = write_sound(movie, parcel->sound, err);
    movie->intact = rc == 0;
    return rc;
}

static int finish(xp_movie *movie, xp_error *err)
{
    int rc = 0;
    if (movie->picture_stream && movie->last_picture + 1 < movie->next_picture)
        rc = show_picture(movie, movie->next_picture - 1, err);
    if (rc == 0 && movie->picture_stream)
        rc = encode(movie, movie->pictures.encoder, movie->picture_stream, NULL, err);
    if (rc == 0 && movie->sound_stream && (rc = encode_sound(movie, true, err)) == 0)
        rc = encode(movie, movie->sound.encoder, movie->sound_stream, NULL, err);
    if (rc == 0 && (rc = av_write_trailer(movie->container)) < 0)
        return xp_libav_fail(err, rc, "cannot finish %s", movie->outlet.name);
    return rc < 0 ? rc : 0;
}

int xp_movie_close(xp_movie **movie, xp_error *err)
{
    if (!*movie)
        return 0;
    xp_libav_begin();
    int rc = (*movie)->intact ? finish(*movie, err) : 0;
    release(movie);
    return rc;
}

int xp_movie_rehearse(const xp_recipe *recipe, xp_error *err)
{
    xp_outlet outlet = {.name = recipe->container->name, .counted = true};
    bool to_memory = !(recipe->container->flags & AVFMT_NOFILE);
    if (to_memory && avio_open_dyn_buf(&outlet.io) < 0)
        return xp_fail_memory(err);
    xp_movie *movie;
    int rc = create(&movie, recipe, &outlet, to_memory, err);
    if (rc == 0)
        release(&movie);
    uint8_t *header = NULL;
    if (to_memory)
        avio_close_dyn_buf(outlet.io, &header);
    av_free(header);
    return rc;
}
