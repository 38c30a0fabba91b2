#include "matrix/sources/read/graph.h"

#include <libavfilter/buffersink.h>
#include <libavutil/avstring.h>
#include <libavutil/opt.h>

#include "matrix/signal/libav.h"

/* Lengths are in microseconds, or one of these, which are longer than any. */
#define ENDLESS INT64_MAX
#define UNKNOWN (INT64_MAX - 1) /* but it does end */
#define LENGTH_MAX_US (INT64_MAX / 1000)

#define RETIMING_FILTERS "concat,xfade,acrossfade,loop,aloop,tpad,apad,setpts,asetpts,atempo"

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

static int64_t option_of(const AVFilterContext *filter, const char *name)
{
    int64_t value = 0;
    if (filter->filter->priv_class)
        av_opt_get_int(filter->priv, name, AV_OPT_SEARCH_CHILDREN, &value);
    return value;
}

static int64_t time_of(const AVFilterContext *filter, const char *name)
{
    int64_t time_us = option_of(filter, name);
    return time_us > 0 && time_us < LENGTH_MAX_US ? time_us : 0;
}

static bool is_named(const AVFilterContext *filter, const char *names)
{
    return av_match_name(filter->filter->name, names);
}

static int64_t trimmed_us(const AVFilterContext *trim, int64_t length_us)
{
    int64_t end_us = time_of(trim, "end"), kept_us = time_of(trim, "duration");
    if (end_us)
        length_us = FFMIN(length_us, end_us);
    if (length_us < UNKNOWN)
        length_us = FFMAX(length_us - time_of(trim, "start"), 0);
    if (kept_us)
        length_us = FFMIN(length_us, kept_us);
    return FFMIN(length_us, UNKNOWN);
}

/* `lengths_us` holds what is known so far of each filter in the graph. */
static int64_t length_of(const AVFilterContext *filter, const int64_t *lengths_us)
{
    if (is_named(filter, "movie,amovie"))
        return option_of(filter, "loop") ? UNKNOWN : ENDLESS;
    if (!filter->nb_inputs)
        return time_of(filter, "duration") ? time_of(filter, "duration") : ENDLESS;
    bool shortest = option_of(filter, "shortest");
    int64_t length_us = shortest ? ENDLESS : 0;
    for (unsigned i = 0; i < filter->nb_inputs; i++) {
        unsigned at = 0;
        while (filter->graph->filters[at] != filter->inputs[i]->src)
            at++;
        length_us = shortest ? FFMIN(length_us, lengths_us[at]) : FFMAX(length_us, lengths_us[at]);
    }
    if (is_named(filter, "trim,atrim"))
        return trimmed_us(filter, length_us);
    if (is_named(filter, "loop,aloop") && option_of(filter, "loop") < 0)
        return ENDLESS;
    return is_named(filter, RETIMING_FILTERS) ? FFMAX(length_us, UNKNOWN) : length_us;
}

/* A graph does not say how long it is, but its filters' options are a fair guide. Lengths flow down
 * it until nothing changes, as its filters are in no particular order. */
static int guess_length(const AVFilterGraph *graph, xp_media *media)
{
    int64_t *lengths_us = av_calloc(graph->nb_filters, sizeof *lengths_us), longest_us = 0;
    if (!lengths_us)
        return -ENOMEM;
    bool changed = true;
    for (unsigned round = 0; changed && round < graph->nb_filters; round++) {
        changed = false;
        for (unsigned i = 0; i < graph->nb_filters; i++) {
            int64_t length_us = length_of(graph->filters[i], lengths_us);
            changed |= length_us != lengths_us[i];
            lengths_us[i] = length_us;
        }
    }
    for (unsigned i = 0; i < graph->nb_filters; i++)
        if (is_named(graph->filters[i], "buffersink,abuffersink"))
            longest_us = FFMAX(longest_us, lengths_us[i]);
    av_free(lengths_us);
    media->is_endless = longest_us == ENDLESS;
    if (longest_us < UNKNOWN)
        media->duration_ns = av_rescale_q(longest_us, AV_TIME_BASE_Q, XP_NANOSECONDS);
    return 0;
}

static void describe(const graph_reader *self, xp_media *media)
{
    const AVFilterContext *picture = self->sinks[XP_ESSENCE_PICTURE];
    const AVFilterContext *sound = self->sinks[XP_ESSENCE_SOUND];
    media->has[XP_ESSENCE_PICTURE] = picture;
    media->has[XP_ESSENCE_SOUND] = sound;
    xp_media_note(media, "filter graph");
    if (picture) {
        AVRational rate = av_buffersink_get_frame_rate(picture);
        media->rate = (xp_ratio){rate.num, rate.den};
        xp_media_note(media, "%dx%d", av_buffersink_get_w(picture), av_buffersink_get_h(picture));
    }
    if (sound)
        xp_media_note(media, "%d-channel sound", av_buffersink_get_channels(sound));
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
    return guess_length(self->graph, media) < 0 ? xp_fail_memory(err) : 0;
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
