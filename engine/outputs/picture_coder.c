#include "engine/outputs/picture_coder.h"

#include <libavutil/cpu.h>
#include <libavutil/imgutils.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <math.h>
#include <string.h>

#include "matrix/signal/libav.h"
#include "matrix/signal/words.h"
#include "matrix/sources/conform/tags.h"

enum {
    /* What an encoder makes depends on its threads, so a render has the same on every machine. */
    RENDER_THREADS = 4,
    LIVE_THREADS_MAX = 8,
    FIXED_ONE = 1 << 16, /* as swscale counts */
    FINE_QUANTISER = 2,
};

static bool is_rgb(enum AVPixelFormat format)
{
    return av_pix_fmt_desc_get(format)->flags & AV_PIX_FMT_FLAG_RGB;
}

static bool is_full_range(enum AVPixelFormat format)
{
    return is_rgb(format) || strncmp(av_get_pix_fmt_name(format), "yuvj", 4) == 0;
}

static void tag_colour(AVCodecContext *encoder, const xp_format *format)
{
    bool hd = format->matrix == XP_BT709, european = format->height == 576;
    encoder->color_primaries = hd         ? AVCOL_PRI_BT709
                               : european ? AVCOL_PRI_BT470BG
                                          : AVCOL_PRI_SMPTE170M;
    encoder->color_trc = hd ? AVCOL_TRC_BT709 : AVCOL_TRC_SMPTE170M;
    encoder->colorspace = hd ? AVCOL_SPC_BT709 : european ? AVCOL_SPC_BT470BG : AVCOL_SPC_SMPTE170M;
    encoder->color_range = is_full_range(encoder->pix_fmt) ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    if (is_rgb(encoder->pix_fmt))
        encoder->colorspace = AVCOL_SPC_RGB;
    else
        encoder->chroma_sample_location = AVCHROMA_LOC_LEFT;
    /* Viewers would act on these in a PNG, and show other colours than the programme's. */
    if (encoder->codec_id == AV_CODEC_ID_PNG) {
        encoder->color_primaries = AVCOL_PRI_UNSPECIFIED;
        encoder->color_trc = AVCOL_TRC_UNSPECIFIED;
    }
    /* JPEG has the one matrix, whatever the size. */
    if (encoder->codec_id == AV_CODEC_ID_MJPEG)
        encoder->colorspace = AVCOL_SPC_BT470BG;
}

static void tag_fields(AVCodecContext *encoder, const xp_format *format)
{
    static const enum AVFieldOrder orders[] = {[XP_SCAN_PROGRESSIVE] = AV_FIELD_PROGRESSIVE,
                                               [XP_SCAN_TOP_FIRST] = AV_FIELD_TT,
                                               [XP_SCAN_BOTTOM_FIRST] = AV_FIELD_BB};
    encoder->field_order = orders[format->scan];
    enum AVCodecID id = encoder->codec_id;
    bool predicts =
        id == AV_CODEC_ID_H264 || id == AV_CODEC_ID_MPEG2VIDEO || id == AV_CODEC_ID_MPEG4;
    if (xp_format_is_interlaced(format) && (predicts || id == AV_CODEC_ID_PRORES))
        encoder->flags |=
            AV_CODEC_FLAG_INTERLACED_DCT | (predicts ? AV_CODEC_FLAG_INTERLACED_ME : 0);
}

/* The best of x264's presets that leaves this machine most of its time for mixing. */
static const char *choose_preset(const xp_recipe *recipe)
{
    const xp_format *format = &recipe->format;
    double load = format->width * format->height * xp_ratio_value(format->rate) / av_cpu_count();
    return !recipe->live || load < 8e6 ? "veryfast" : load < 16e6 ? "superfast" : "ultrafast";
}

static void tune_x264(const xp_recipe *recipe, AVDictionary **options)
{
    bool constant = recipe->sink->role == XP_SINK_STREAM;
    av_dict_set(options, "preset", choose_preset(recipe), 0);
    /* Frames that are inside the encoder at a crash are lost, so it is to hold none. */
    av_dict_set(options, "tune", "zerolatency", 0);
    av_dict_set(options, "forced-idr", "1", 0);
    if (!recipe->bit_rate)
        av_dict_set(options, "crf", "20", 0);
    if (constant) {
        av_dict_set(options, "nal-hrd", "cbr", 0);
        av_dict_set(options, "sc_threshold", "0", 0);
    }
    if (!recipe->live)
        av_dict_set(options, "x264-params", "cpu-independent=1", 0);
    /* Left to learn it from the frames, it would get the first one wrong. */
    if (recipe->format.scan == XP_SCAN_BOTTOM_FIRST)
        av_dict_set(options, "x264opts", "bff=1", 0);
}

static void set_rate(AVCodecContext *encoder, const xp_recipe *recipe)
{
    enum AVCodecID id = encoder->codec_id;
    encoder->gop_size = (int)fmax(round(recipe->key_interval * av_q2d(encoder->framerate)), 1);
    encoder->bit_rate = recipe->bit_rate * INT64_C(1000);
    if (recipe->sink->role == XP_SINK_STREAM) {
        encoder->rc_min_rate = encoder->rc_max_rate = encoder->bit_rate;
        encoder->rc_buffer_size = (int)encoder->bit_rate;
    }
    if (!recipe->bit_rate &&
        (id == AV_CODEC_ID_MJPEG || id == AV_CODEC_ID_MPEG2VIDEO || id == AV_CODEC_ID_MPEG4)) {
        encoder->flags |= AV_CODEC_FLAG_QSCALE;
        encoder->global_quality = FINE_QUANTISER * FF_QP2LAMBDA;
    }
}

static void describe(AVCodecContext *encoder, const xp_recipe *recipe)
{
    const xp_format *format = &recipe->format;
    encoder->width = format->width;
    encoder->height = format->height;
    encoder->pix_fmt = recipe->pixel_format;
    encoder->sample_aspect_ratio = xp_libav_ratio(format->pixel_aspect);
    encoder->framerate = xp_libav_ratio(format->rate);
    encoder->time_base = av_inv_q(encoder->framerate);
    encoder->thread_type = FF_THREAD_SLICE;
    encoder->thread_count = recipe->live ? FFMIN(av_cpu_count(), LIVE_THREADS_MAX) : RENDER_THREADS;
    encoder->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL;
    encoder->flags |= AV_CODEC_FLAG_BITEXACT;
    if (recipe->container->flags & AVFMT_GLOBALHEADER)
        encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    tag_colour(encoder, format);
    tag_fields(encoder, format);
    set_rate(encoder, recipe);
}

static int open_encoder(AVCodecContext *encoder, const xp_recipe *recipe, xp_error *err)
{
    const char *name = recipe->picture_codec->name;
    AVDictionary *options = NULL;
    if (strcmp(name, "libx264") == 0)
        tune_x264(recipe, &options);
    else if (strcmp(name, "libx265") == 0)
        av_dict_parse_string(
            &options, "preset=ultrafast tune=zerolatency x265-params=log-level=none", "=", " ", 0);
    else if (strncmp(name, "libvpx", 6) == 0)
        av_dict_parse_string(&options, "deadline=realtime cpu-used=8 lag-in-frames=0", "=", " ", 0);
    else if (strcmp(name, "ffv1") == 0)
        av_dict_parse_string(&options, "level=3 g=1", "=", " ", 0); /* the archival variety */

    int rc = av_dict_parse_string(&options, recipe->codec_options, "=", " ", 0);
    const AVDictionaryEntry *unknown;
    if (rc < 0)
        rc = xp_fail(err, -EINVAL, "codec_options takes NAME=VALUE pairs, with spaces between");
    else if ((rc = avcodec_open2(encoder, NULL, &options)) < 0)
        rc = xp_libav_fail(err, rc, "cannot start the %s encoder", name);
    else if ((unknown = av_dict_get(options, "", NULL, AV_DICT_IGNORE_SUFFIX)))
        rc = xp_fail(err, -EINVAL, "%s has no option '%s'; see ffmpeg -h encoder=%s", name,
                     unknown->key, name);
    av_dict_free(&options);
    return rc;
}

static int make_frame(xp_picture_coder *coder, xp_scan scan)
{
    const AVCodecContext *encoder = coder->encoder;
    AVFrame *frame = coder->frame;
    frame->width = encoder->width;
    frame->height = encoder->height;
    frame->format = encoder->pix_fmt;
    frame->sample_aspect_ratio = encoder->sample_aspect_ratio;
    frame->color_primaries = encoder->color_primaries;
    frame->color_trc = encoder->color_trc;
    frame->colorspace = encoder->colorspace;
    frame->color_range = encoder->color_range;
    frame->chroma_location = encoder->chroma_sample_location;
    frame->quality = encoder->global_quality;
    xp_picture_set_scan(frame, scan);
    int rc = av_frame_get_buffer(frame, 0);
    if (rc < 0)
        return rc;
    ptrdiff_t strides[XP_PLANES_MAX];
    for (int plane = 0; plane < XP_PLANES_MAX; plane++)
        strides[plane] = frame->linesize[plane];
    return av_image_fill_black(frame->data, strides, encoder->pix_fmt, encoder->color_range,
                               frame->width, frame->height);
}

/* Left alone, swscale takes chroma to lie between two luma samples. Ours lies on the left one. */
static int init_converter(struct SwsContext *converter, enum AVPixelFormat from,
                          const AVCodecContext *encoder)
{
    const struct {
        const char *name;
        int value;
    } settings[] = {
        {"srcw", encoder->width},
        {"dstw", encoder->width},
        {"srch", encoder->height},
        {"dsth", encoder->height},
        {"src_format", from},
        {"dst_format", encoder->pix_fmt},
        {"src_h_chr_pos", 0},
        {"dst_h_chr_pos", 0},
        {"sws_flags", SWS_BICUBIC | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_BITEXACT},
    };
    int rc = 0;
    for (size_t i = 0; rc >= 0 && i < XP_COUNT_OF(settings); i++)
        rc = av_opt_set_int(converter, settings[i].name, settings[i].value, 0);
    return rc < 0 ? rc : sws_init_context(converter, NULL, NULL);
}

static int make_converter(xp_picture_coder *coder, const xp_recipe *recipe)
{
    const AVCodecContext *encoder = coder->encoder;
    enum AVPixelFormat packed = av_get_pix_fmt(xp_layout_describe(recipe->sink->layout)->name);
    if (packed == encoder->pix_fmt)
        return 0;
    if (!(coder->converter = sws_alloc_context()))
        return AVERROR(ENOMEM);
    int rc = init_converter(coder->converter, packed, encoder);
    if (rc < 0)
        return rc;
    int ours = recipe->format.matrix == XP_BT709 ? SWS_CS_ITU709 : SWS_CS_ITU601;
    int theirs = encoder->codec_id == AV_CODEC_ID_MJPEG ? SWS_CS_ITU601 : ours;
    /* Its result is no guide: FFmpeg 5.1 may report failure for Y'CbCr, having done the job. */
    sws_setColorspaceDetails(coder->converter, sws_getCoefficients(ours), 0,
                             sws_getCoefficients(theirs), is_full_range(encoder->pix_fmt), 0,
                             FIXED_ONE, FIXED_ONE);
    return 0;
}

int xp_picture_coder_open(xp_picture_coder *coder, const xp_recipe *recipe, xp_error *err)
{
    coder->encoder = avcodec_alloc_context3(recipe->picture_codec);
    coder->frame = av_frame_alloc();
    if (!coder->encoder || !coder->frame)
        return xp_fail_memory(err);
    describe(coder->encoder, recipe);
    int rc = open_encoder(coder->encoder, recipe, err);
    if (rc < 0)
        return rc;
    if ((rc = make_frame(coder, recipe->format.scan)) < 0 ||
        (rc = make_converter(coder, recipe)) < 0)
        return xp_libav_fail(err, rc, "cannot make pictures in %s",
                             av_get_pix_fmt_name(recipe->pixel_format));
    return 0;
}

/* An encoder may hold a frame for as long as it likes, so it never gets one of the studio's. */
int xp_picture_coder_load(xp_picture_coder *coder, const xp_frame *picture, xp_error *err)
{
    AVFrame *frame = coder->frame;
    if (av_frame_make_writable(frame) < 0)
        return xp_fail_memory(err);
    const uint8_t *planes[XP_PLANES_MAX];
    int strides[XP_PLANES_MAX];
    for (int plane = 0; plane < XP_PLANES_MAX; plane++) {
        planes[plane] = picture->planes[plane];
        strides[plane] = (int)picture->strides[plane];
    }
    if (!coder->converter) {
        av_image_copy(frame->data, frame->linesize, planes, strides, coder->encoder->pix_fmt,
                      frame->width, frame->height);
        return 0;
    }
    int rc = sws_scale(coder->converter, planes, strides, 0, frame->height, frame->data,
                       frame->linesize);
    return rc < 0 ? xp_libav_fail(err, rc, "cannot convert the picture") : 0;
}

void xp_picture_coder_close(xp_picture_coder *coder)
{
    avcodec_free_context(&coder->encoder);
    av_frame_free(&coder->frame);
    sws_freeContext(coder->converter);
    coder->converter = NULL;
}
