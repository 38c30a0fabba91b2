#include "matrix/sources/read/graph.h"

#include <libavfilter/buffersink.h>
#include <libavutil/avstring.h>
#include <libavutil/opt.h>

#include "matrix/signal/libav.h"

typedef struct graph_reader {
    AVFilterGraph *graph;
    AVFilterContext *sinks[XP_ESSENCE_COUNT];
} graph_reader;

static int attach_sink(graph_reader *self, const AVFilterInOut *loose)
{
    bool is_picture =
        avfilter_pad_get_type(loose->filter_ctx->output_pads, loose->pad_idx) == AVMEDIA_TYPE_VIDEO;
    AVFilterContext **kept = &self->sinks[is_picture ? XP_ESSENCE_PICTURE : XP_ESSENCE_SOUND],
                    *sink;
    const char *name = *kept ? "anullsink" : "abuffersink";
    const AVFilter *filter = avfilter_get_by_name(is_picture ? name + 1 : name);
    int rc = avfilter_graph_create_filter(&sink, filter, NULL, NULL, NULL, self->graph);
    if (rc < 0)
        return rc;
    if (!*kept)
        *kept = sink;
    return avfilter_link(loose->filter_ctx, (unsigned)loose->pad_idx, sink, 0);
}

/* A graph does not say how long it is, but its filters' options are a fair guide. */
static void guess_length(const AVFilterGraph *graph, xp_media *media)
{
    media->is_endless = true;
    for (unsigned i = 0; i < graph->nb_filters; i++) {
        AVFilterContext *filter = graph->filters[i];
        bool is_trim = av_match_name(filter->filter->name, "trim,atrim");
        int64_t length_us = 0;
        if (filter->filter->priv_class && (is_trim || !filter->nb_inputs))
            av_opt_get_int(filter->priv, "duration", 0, &length_us);
        if (length_us > 0 || is_trim || av_match_name(filter->filter->name, "movie,amovie"))
            media->is_endless = false;
        int64_t length_ns = av_rescale_q(length_us, AV_TIME_BASE_Q, XP_NANOSECONDS);
        media->duration_ns = FFMAX(media->duration_ns, length_ns);
    }
}

static void describe(const graph_reader *self, xp_media *media)
{
    const AVFilterContext *picture = self->sinks[XP_ESSENCE_PICTURE];
    const AVFilterContext *sound = self->sinks[XP_ESSENCE_SOUND];
    media->has[XP_ESSENCE_PICTURE] = picture;
    media->has[XP_ESSENCE_SOUND] = sound;
    guess_length(self->graph, media);
    xp_media_note(media, "filter graph");
    if (picture) {
        AVRational rate = av_buffersink_get_frame_rate(picture);
        media->rate = (xp_ratio){rate.num, rate.den};
        xp_media_note(media, "%dx%d", av_buffersink_get_w(picture), av_buffersink_get_h(picture));
    }
    if (sound)
        xp_media_note(media, "%d channels", av_buffersink_get_channels(sound));
}

static int open_graph(void *user, const xp_reading *terms, xp_media *media, xp_error *err)
{
    graph_reader *self = user;
    if (!(self->graph = avfilter_graph_alloc()))
        return xp_fail_memory(err);
    self->graph->nb_threads = 1;
    AVFilterInOut *inputs = NULL, *outputs = NULL;
    int rc = avfilter_graph_parse2(self->graph, terms->address, &inputs, &outputs);
    bool complete = outputs && !inputs;
    for (const AVFilterInOut *loose = outputs; rc >= 0 && loose; loose = loose->next)
        rc = attach_sink(self, loose);
    avfilter_inout_free(&inputs);
    avfilter_inout_free(&outputs);
    if (rc >= 0 && !complete)
        return xp_fail(err, -EINVAL,
                       "a filter graph must start with a generator, as lavfi:testsrc2 does, and "
                       "leave its output open");
    if (rc < 0 || (rc = avfilter_graph_config(self->graph, NULL)) < 0)
        return xp_libav_fail(err, rc, "the filter graph is wrong");
    describe(self, media);
    return 0;
}

static int read_graph(void *user, xp_essence *track, AVFrame *frame, xp_error *err)
{
    graph_reader *self = user;
    if (*track == XP_ESSENCE_ANY)
        *track = self->sinks[XP_ESSENCE_PICTURE] ? XP_ESSENCE_PICTURE : XP_ESSENCE_SOUND;
    AVFilterContext *sink = self->sinks[*track];
    int rc = sink ? av_buffersink_get_frame(sink, frame) : AVERROR_EOF;
    if (rc == AVERROR_EOF)
        return xp_fail(err, -ENODATA, "the filter graph has ended");
    if (rc < 0)
        return xp_libav_fail(err, rc, "the filter graph failed");
    frame->pts = av_rescale_q_rnd(frame->pts, av_buffersink_get_time_base(sink), XP_NANOSECONDS,
                                  AV_ROUND_NEAR_INF | AV_ROUND_PASS_MINMAX);
    return 0;
}

static void close_graph(void *user)
{
    graph_reader *self = user;
    avfilter_graph_free(&self->graph);
}

const xp_reader_kind xp_graph_reader = {sizeof(graph_reader), open_graph, read_graph, NULL,
                                        close_graph};
