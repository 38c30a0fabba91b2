#include "engine/composite/encoder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/composite/edge.h"
#include "engine/composite/loops.h"
#include "engine/composite/sampler.h"
#include "matrix/signal/test_line.h"

/* Lines are drawn from this long before 0H: in the front porch, where nothing is happening. */
#define SEAM_US 1.0
#define BURST_SAMPLES 64 /* enough at the highest rate */
#define BUFFER_SIZE (XP_LEAD_IN + XP_FRAME_SAMPLES_MAX + XP_LINE_SAMPLES_MAX)

struct xp_colour_encoder {
    xp_encoder_setup setup;
    const xp_composite_loops *loops;
    xp_sampler *sampler;
    double samples_per_us, sample_us;
    xp_edge sync_edge, burst_edge, blanking_edge;
    int16_t sine[XP_LINE_SAMPLES_MAX], cosine[XP_LINE_SAMPLES_MAX]; /* the subcarrier, from 0 */
    int16_t samples[BUFFER_SIZE], chroma[BUFFER_SIZE];
};

/* A line being drawn. Its samples count from the seam. */
struct line {
    const xp_colour_encoder *encoder;
    const xp_line_standard *standard;
    int number;
    int16_t *luma, *chroma; /* one and the same unless they are separate */
    int count;
    double zero_h;       /* as a sample's number */
    double sine, cosine; /* of the phase of +U at sample 0 */
    int v_sign;
};

/* What a U or V of one gives to the encoder's sine and cosine tables on a line. */
struct carrier {
    double sine, cosine;
};

xp_colour_encoder *xp_colour_encoder_create(xp_encoder_setup setup)
{
    xp_colour_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder)
        return NULL;
    double subcarrier_mhz = xp_subcarrier_mhz(setup.standard);
    encoder->setup = setup;
    encoder->loops = xp_composite_loops_for(setup.cpu);
    encoder->samples_per_us = setup.rate ? setup.rate / 1e6 : 4 * subcarrier_mhz;
    encoder->sample_us = 1 / encoder->samples_per_us;
    for (int i = 0; i < XP_LINE_SAMPLES_MAX; i++) {
        double angle = 2 * M_PI * i * subcarrier_mhz / encoder->samples_per_us;
        encoder->sine[i] = (int16_t)lround(INT16_MAX * sin(angle));
        encoder->cosine[i] = (int16_t)lround(INT16_MAX * cos(angle));
    }
    xp_edge_plan(&encoder->sync_edge, setup.standard->sync_edge_us * encoder->samples_per_us);
    xp_edge_plan(&encoder->burst_edge, setup.standard->burst_edge_us * encoder->samples_per_us);
    xp_edge_plan(&encoder->blanking_edge,
                 setup.standard->blanking_edge_us * encoder->samples_per_us);
    encoder->sampler = xp_sampler_create(setup.standard, encoder->samples_per_us, setup.cpu);
    if (!encoder->sampler)
        xp_colour_encoder_destroy(&encoder);
    return encoder;
}

void xp_colour_encoder_destroy(xp_colour_encoder **encoder)
{
    if (*encoder)
        xp_sampler_destroy(&(*encoder)->sampler);
    free(*encoder);
    *encoder = NULL;
}

static inline int round_up(double value)
{
    int whole = (int)value;
    return whole + (whole < value);
}

/* Rounds to the nearest: the offset keeps the value positive, where a cast rounds down. */
static inline int16_t to_sample(double value)
{
    return (int16_t)((int)(value + 32768.5) - 32768);
}

/* A time, as a sample's number with its fraction. */
static double place_of(const struct line *line, double time_us)
{
    return line->zero_h + time_us * line->encoder->samples_per_us;
}

static double time_of(const struct line *line, int sample)
{
    return (sample - line->zero_h) * line->encoder->sample_us;
}

static struct carrier carrier_for(const struct line *line, double u, double v)
{
    v *= line->v_sign;
    return (struct carrier){u * line->cosine - v * line->sine, u * line->sine + v * line->cosine};
}

static double carrier_at(const struct line *line, struct carrier carrier, int sample)
{
    const xp_colour_encoder *encoder = line->encoder;
    return (carrier.sine * encoder->sine[sample] + carrier.cosine * encoder->cosine[sample]) /
           INT16_MAX;
}

/* A stretch of a line with shaped edges. */
struct gate {
    const xp_edge *edge;
    double from, to; /* the middles of the edges */
    int first, end;  /* the samples that it lets anything through */
};

static struct gate place_gate(const struct line *line, const xp_edge *edge, double from_us,
                              double to_us)
{
    double from = place_of(line, from_us), to = place_of(line, to_us);
    return (struct gate){edge, from, to, round_up(from - edge->reach), round_up(to + edge->reach)};
}

static void apply_gate(const struct gate *gate, int16_t *samples)
{
    xp_edge_gate(gate->edge, samples, gate->from, gate->to);
}

static void blank(const struct line *line, int from, int to)
{
    memset(line->luma + from, 0, (size_t)(to - from) * sizeof *line->luma);
    if (line->chroma != line->luma)
        memset(line->chroma + from, 0, (size_t)(to - from) * sizeof *line->chroma);
}

/* The width of the pulse that starts a half line; 0 if none does. */
static double pulse_width_us(const xp_line_standard *standard, int half)
{
    int halves = 2 * standard->lines, group = standard->group_pulses;
    for (int field = 0; field < 2; field++) {
        int place = half - standard->first_broad[field] + group;
        place -= place >= halves ? halves : 0;
        if (place >= 0 && place < 3 * group)
            return place / group == 1 ? standard->broad_us : standard->equalising_us;
    }
    return half % 2 ? 0 : standard->sync_us;
}

static void draw_pulse(const struct line *line, int half)
{
    const xp_line_standard *standard = line->standard;
    double width_us = pulse_width_us(standard, 2 * (line->number - 1) + half);
    if (width_us <= 0)
        return;
    double from_us = half * xp_line_us(standard) / 2;
    struct gate gate = place_gate(line, &line->encoder->sync_edge, from_us, from_us + width_us);
    int16_t tip[XP_EDGE_SAMPLES];
    for (int i = 0; i < XP_EDGE_SAMPLES; i++)
        tip[i] = to_sample(standard->sync_mv * XP_SAMPLE_PER_MV);
    for (int i = gate.first; i < gate.end - XP_EDGE_SAMPLES; i += XP_EDGE_SAMPLES)
        memcpy(line->luma + i, tip, sizeof tip);
    memcpy(line->luma + gate.end - XP_EDGE_SAMPLES, tip, sizeof tip);
    apply_gate(&gate, line->luma);
}

static bool has_burst(const struct line *line)
{
    /* Bruch blanking: every field's bursts start and end with V positive. */
    int inset = line->v_sign < 0;
    for (int field = 0; field < 2; field++) {
        xp_bounds lines = line->standard->burst_lines[field];
        if (line->number >= lines.first + inset && line->number <= lines.last - inset)
            return true;
    }
    return false;
}

static void draw_burst(const struct line *line, xp_yuv burst)
{
    const xp_line_standard *standard = line->standard;
    struct carrier carrier = carrier_for(line, burst.u, burst.v);
    struct gate gate = place_gate(line, &line->encoder->burst_edge, standard->burst_start_us,
                                  standard->burst_start_us + standard->burst_us);
    const int16_t *sine = line->encoder->sine + gate.first;
    const int16_t *cosine = line->encoder->cosine + gate.first;
    int16_t a = to_sample(carrier.sine), b = to_sample(carrier.cosine), wave[BURST_SAMPLES];
    for (int i = 0; i < BURST_SAMPLES; i++)
        wave[i] = (int16_t)((a * sine[i] + b * cosine[i] + 16384) >> 15);
    memcpy(line->chroma + gate.first, wave, (size_t)(gate.end - gate.first) * sizeof *wave);
    apply_gate(&gate, line->chroma);
}

static void draw_test_line(const struct line *line, const xp_test_line *test)
{
    double white = line->standard->white_mv * XP_SAMPLE_PER_MV;
    int first = round_up(place_of(line, line->standard->picture_start_us));
    for (int i = first; i < line->count; i++) {
        xp_yuv value = xp_test_line_at(test, time_of(line, i));
        line->luma[i] = to_sample(white * value.y);
        double chroma = white * carrier_at(line, carrier_for(line, value.u, value.v), i);
        line->chroma[i] = to_sample(line->chroma[i] + chroma);
    }
}

/* All that a frame's lines have in common. */
struct job {
    const xp_frame *picture;
    xp_encoder_settings settings;
    xp_levels levels;
    xp_yuv per_cb, per_cr, burst; /* in samples */
};

static struct job plan_job(const xp_line_standard *standard, const xp_frame *picture,
                           const xp_encoder_settings *settings)
{
    struct job job = {picture, *settings};
    if (settings->black_burst)
        job = (struct job){NULL, {.white_clip = 100, .test_lines = settings->test_lines}};
    const xp_encoder_settings *amp = &job.settings;
    double black = standard->black_mv * XP_SAMPLE_PER_MV;
    double ire = standard->white_mv * XP_SAMPLE_PER_MV / 100, per_cent = ire - black / 100;
    double low = black + amp->black_clip * per_cent, high = black + amp->white_clip * per_cent;
    job.levels = (xp_levels){
        .luma_gain = to_sample(4096 * amp->gain * per_cent / XP_LEVEL_WHITE),
        .black = to_sample(black + amp->setup * per_cent),
        .luma_low = to_sample(amp->legalise ? fmax(low, amp->legal_low * ire) : low),
        .luma_high = to_sample(amp->legalise ? fmin(high, amp->legal_high * ire) : high),
        .legal_low = (float)(amp->legal_low * ire),
        .legal_high = (float)(amp->legal_high * ire),
    };

    xp_rgb weights = xp_colour_weights(XP_BT601);
    double gain = amp->gain * per_cent * amp->chroma_gain / 100 / XP_LEVEL_CHROMA_PEAK;
    double u = gain * XP_U_SCALE * (1 - weights.b), v = gain * XP_V_SCALE * (1 - weights.r);
    double hue = amp->hue * M_PI / 180, angle = standard->burst_degrees * M_PI / 180;
    double burst = standard->burst_mv * XP_SAMPLE_PER_MV;
    job.per_cb = (xp_yuv){0, u * cos(hue), u * sin(hue)};
    job.per_cr = (xp_yuv){0, -v * sin(hue), v * cos(hue)};
    job.burst = (xp_yuv){0, burst * cos(angle), burst * sin(angle)};
    return job;
}

static xp_steering steering_for(const struct line *line, const struct job *job)
{
    const double scale = 4096.0 / 2; /* to the units of an xp_quadrature */
    struct carrier cb = carrier_for(line, scale * job->per_cb.u, scale * job->per_cb.v);
    struct carrier cr = carrier_for(line, scale * job->per_cr.u, scale * job->per_cr.v);
    return (xp_steering){to_sample(cb.sine), to_sample(cb.cosine), to_sample(cr.sine),
                         to_sample(cr.cosine)};
}

static void draw_picture(const struct line *line, int field, const struct job *job)
{
    const xp_colour_encoder *encoder = line->encoder;
    const xp_line_standard *standard = line->standard;
    xp_bounds halves = standard->picture_halves[field];
    int half = 2 * (line->number - 1), parity = xp_first_field_parity(standard) ^ field;
    double half_us = xp_line_us(standard) / 2;
    double from_us = (half < halves.first ? half_us : 0) + standard->picture_start_us;
    double to_us = (half < halves.last ? 2 : 1) * half_us - standard->front_porch_us;
    struct gate gate = place_gate(line, &encoder->blanking_edge, from_us, to_us);
    int count = xp_round_to_groups(gate.end - gate.first);
    /* A frame of samples outgrows the nearer caches. */
    for (int i = 0; i < line->count; i += 32)
        __builtin_prefetch(line->luma + gate.first + i, 1);

    int row = 2 * (line->number - standard->line_of_row[parity]) + parity;
    if (job->picture && job->picture->height != standard->rows)
        row -= standard->studio_top_row;
    double position = time_of(line, gate.first) * XP_SD_PIXELS_PER_US - standard->first_pixel;
    xp_baseband baseband = xp_sampler_run(encoder->sampler, job->picture, row, position, count,
                                          steering_for(line, job), &job->settings);
    if (job->settings.legalise)
        encoder->loops->legalise(baseband, count, &job->levels);
    bool separate = encoder->setup.separate;
    encoder->loops->modulate(line->luma + gate.first, separate ? line->chroma + gate.first : NULL,
                             baseband, encoder->sine + gate.first, encoder->cosine + gate.first,
                             count, &job->levels);

    blank(line, 0, gate.first);
    blank(line, gate.end, line->count);
    apply_gate(&gate, line->luma);
    if (separate)
        apply_gate(&gate, line->chroma);
}

/* The field whose picture a line is part of; -1 if neither. */
static int picture_field(const struct line *line)
{
    for (int field = 0; field < 2; field++) {
        xp_bounds halves = line->standard->picture_halves[field];
        if (line->number > halves.first / 2 && line->number <= halves.last / 2 + 1)
            return field;
    }
    return -1;
}

static void draw_line(const struct line *line, const struct job *job)
{
    int field = picture_field(line);
    if (field >= 0) {
        draw_picture(line, field, job);
    } else {
        blank(line, 0, line->count);
        const xp_test_line *test = xp_test_line_on(line->standard, line->number);
        if (test && job->settings.test_lines)
            draw_test_line(line, test);
    }
    draw_pulse(line, 0);
    draw_pulse(line, 1);
    if (has_burst(line))
        draw_burst(line, job->burst);
}

/* Where a frame lies on the run of samples. */
struct timing {
    double delay;  /* of its first sample after 0H, in samples */
    double length; /* in samples, with any fraction */
    int count;
};

static struct timing time_frame(const xp_encoder_setup *setup, int64_t frame)
{
    const xp_line_standard *standard = setup->standard;
    if (!setup->rate)
        return (struct timing){standard->sample_phase, standard->frame_samples,
                               standard->frame_samples};
    /* In parts of a sample, of which a frame is a whole number. */
    int64_t parts = standard->frame_rate.num;
    int64_t length = (int64_t)setup->rate * standard->frame_rate.den;
    int64_t delay = (parts - frame % parts * length % parts) % parts;
    return (struct timing){(double)delay / (double)parts, (double)length / (double)parts,
                           (int)((length - delay + parts - 1) / parts)};
}

static struct line place_line(xp_colour_encoder *encoder, int64_t frame, struct timing timing,
                              int index)
{
    const xp_line_standard *standard = encoder->setup.standard;
    double length = timing.length / standard->lines, seam = SEAM_US * encoder->samples_per_us;
    double zero_h = index * length - timing.delay;
    int first = round_up(zero_h - seam),
        next = round_up((index + 1) * length - timing.delay - seam);

    /* The colour sequence repeats every four frames, and has +U at zero as it starts. */
    int64_t lines_gone = frame % 4 * standard->lines + index, turn = 4 * standard->lines;
    double cycles = (double)(lines_gone * standard->frame_samples % turn) / (double)turn +
                    (first - zero_h) / length * xp_line_cycles(standard);
    int16_t *luma = encoder->samples + XP_LEAD_IN + first;
    return (struct line){
        .encoder = encoder,
        .standard = standard,
        .number = index % standard->lines + 1,
        .luma = luma,
        .chroma = encoder->setup.separate ? encoder->chroma + XP_LEAD_IN + first : luma,
        .count = next - first,
        .zero_h = zero_h - first,
        .sine = sin(2 * M_PI * cycles),
        .cosine = cos(2 * M_PI * cycles),
        .v_sign = standard->alternates && lines_gone % 2 ? -1 : 1,
    };
}

xp_encoded xp_colour_encoder_run(xp_colour_encoder *encoder, int64_t frame, const xp_frame *picture,
                                 const xp_encoder_settings *settings)
{
    const xp_line_standard *standard = encoder->setup.standard;
    struct job job = plan_job(standard, picture, settings);
    struct timing timing = time_frame(&encoder->setup, frame);
    /* One line more, as the frame ends half way down the next one's first sync edge. */
    for (int index = 0; index <= standard->lines; index++) {
        struct line line = place_line(encoder, frame, timing, index);
        draw_line(&line, &job);
    }
    return (xp_encoded){encoder->samples + XP_LEAD_IN,
                        encoder->setup.separate ? encoder->chroma + XP_LEAD_IN : NULL,
                        timing.count};
}
