#include "matrix/sources/conform/stereo.h"

#include <libavutil/channel_layout.h>
#include <libavutil/mem.h>
#include <libswresample/swresample.h>

#include "matrix/signal/libav.h"

enum {
    SURROUND_CHANNELS = 6,
    CHANNELS_MAX = 64 /* libswresample's limit */
};

void xp_stereo_clear(xp_stereo_maker *stereo)
{
    swr_free(&stereo->resampler);
    av_channel_layout_uninit(&stereo->layout);
    av_free(stereo->samples);
    *stereo = (xp_stereo_maker){0};
}

/* Mono, or channels with no known meaning: the first and second are left and right. */
static int pick_first_pair(SwrContext *resampler, int channels)
{
    double weights[XP_CHANNELS][CHANNELS_MAX] = {{1}};
    weights[1][channels > 1] = 1;
    return channels <= CHANNELS_MAX ? swr_set_matrix(resampler, weights[0], CHANNELS_MAX)
                                    : AVERROR(ERANGE);
}

static int prepare(xp_stereo_maker *stereo, const AVFrame *sound)
{
    xp_stereo_clear(stereo);
    AVChannelLayout in = sound->ch_layout, out = AV_CHANNEL_LAYOUT_STEREO;
    if (in.order == AV_CHANNEL_ORDER_UNSPEC && in.nb_channels == SURROUND_CHANNELS)
        av_channel_layout_default(&in, SURROUND_CHANNELS);
    int rc = swr_alloc_set_opts2(&stereo->resampler, &out, AV_SAMPLE_FMT_FLT, XP_SAMPLE_RATE, &in,
                                 sound->format, sound->sample_rate, 0, NULL);
    if (rc >= 0 && (in.nb_channels == 1 || in.order != AV_CHANNEL_ORDER_NATIVE))
        rc = pick_first_pair(stereo->resampler, in.nb_channels);
    if (rc < 0 || (rc = swr_init(stereo->resampler)) < 0)
        return rc;
    stereo->format = sound->format;
    stereo->rate = sound->sample_rate;
    return av_channel_layout_copy(&stereo->layout, &sound->ch_layout);
}

static int resample(xp_stereo_maker *stereo, const AVFrame *sound)
{
    int given = sound ? sound->nb_samples : 0;
    int most = swr_get_out_samples(stereo->resampler, given);
    if (most < 0)
        return most;
    av_fast_malloc(&stereo->samples, &stereo->room,
                   sizeof(float[XP_CHANNELS]) * (size_t)(most + 1));
    if (!stereo->samples)
        return AVERROR(ENOMEM);
    if (sound)
        stereo->time_ns = sound->pts - swr_get_delay(stereo->resampler, XP_NS_PER_SECOND);
    uint8_t *out = (uint8_t *)stereo->samples;
    return swr_convert(stereo->resampler, &out, most,
                       sound ? (const uint8_t **)sound->extended_data : NULL, given);
}

int xp_stereo_convert(xp_stereo_maker *stereo, const AVFrame *sound, xp_error *err)
{
    stereo->time_ns += xp_scale(stereo->count, XP_NS_PER_SECOND, XP_SAMPLE_RATE);
    stereo->count = 0;
    xp_libav_begin();
    int rc = 0;
    if (sound && (!stereo->resampler || sound->format != stereo->format ||
                  sound->sample_rate != stereo->rate ||
                  av_channel_layout_compare(&sound->ch_layout, &stereo->layout)))
        rc = prepare(stereo, sound);
    if (rc >= 0 && stereo->resampler)
        rc = resample(stereo, sound);
    if (rc < 0) {
        xp_stereo_clear(stereo);
        return xp_libav_fail(err, rc, "cannot convert its sound");
    }
    stereo->count = rc;
    return 0;
}
