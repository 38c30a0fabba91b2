#include "engine/composite/sampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "matrix/signal/lowpass.h"

enum {
    NOTCH_TAPS = 19,
    NARROW_TAPS = 41,
    ENTRANCES = 256,
    MARGIN = 64, /* samples either side of a row, where its ends are repeated */
    ROW_SIZE = 768 + 2 * MARGIN,
    RUN_LENGTH = ENTRANCES + XP_LINE_SAMPLES_MAX,
};

/* Flat to 5.8 MHz. */
static const xp_lowpass luma_filter = {0.5, XP_LUMA_TAPS / 2.0, 3.6};

/* Chroma is filtered at its own 6.75 MHz, where that is cheap, and a cubic B-spline then joins the
 * samples. These taps are a least-squares fit that makes the two together flat over a modulated
 * pulse's band, and well down by the subcarrier. */
static const int16_t chroma_shares[XP_STEER_REACH] = {6863, -6586, 1605};

/* Weights for a run of samples a little longer than a line. PAL's samples slip against its lines,
 * so every line needs its own; but the run passes through all phases, and each line enters it where
 * the phase is its own, to within a nanosecond. One table that stays in cache then serves them all.
 */
struct run {
    double step;                 /* input samples from one output to the next */
    uint8_t entrance[ENTRANCES]; /* by phase */
    int16_t starts[RUN_LENGTH];
};

_Static_assert(RUN_LENGTH <= XP_RUN_OUTPUTS, "a run fits its table");

struct xp_sampler {
    const xp_line_standard *standard;
    const xp_composite_loops *loops;
    struct run luma, chroma;
    _Alignas(64) int16_t luma_weights[XP_RUN_OUTPUTS * XP_LUMA_TAPS];
    int16_t chroma_weights[XP_RUN_OUTPUTS * XP_CHROMA_TAPS];
    int16_t notch[NOTCH_TAPS], narrow[NARROW_TAPS];
    int16_t rows[3][ROW_SIZE], scratch[2][ROW_SIZE], steered[2][ROW_SIZE];
    int16_t planes[3][XP_LINE_SAMPLES_MAX];
};

static void plan_run(struct run *run, int taps, double step)
{
    run->step = step;
    for (int i = 0; i < RUN_LENGTH; i++)
        run->starts[i] = (int16_t)((int)(i * step) + 1 - taps / 2);
    for (int phase = 0; phase < ENTRANCES; phase++) {
        double nearest = 1;
        for (int i = 0; i < ENTRANCES; i++) {
            double miss = fabs(remainder(i * step - (phase + 0.5) / ENTRANCES, 1));
            if (miss < nearest) {
                nearest = miss;
                run->entrance[phase] = (uint8_t)i;
            }
        }
    }
}

static double cubic_b_spline(double x)
{
    return (pow(fmax(2 - fabs(x), 0), 3) - 4 * pow(fmax(1 - fabs(x), 0), 3)) / 6;
}

static void plan_weights(xp_sampler *sampler, int output)
{
    double weights[XP_LUMA_TAPS];
    int16_t rounded[XP_LUMA_TAPS];
    xp_lowpass_weights(weights, XP_LUMA_TAPS, luma_filter,
                       output * sampler->luma.step - sampler->luma.starts[output]);
    xp_weights_round(rounded, weights, XP_LUMA_TAPS, 16384);
    for (int t = 0; t < XP_LUMA_TAPS; t++)
        sampler->luma_weights[xp_luma_place(output, t)] = rounded[t];

    double position = output * sampler->chroma.step - sampler->chroma.starts[output];
    for (int t = 0; t < XP_CHROMA_TAPS; t++)
        weights[t] = cubic_b_spline(t - position);
    xp_weights_round(rounded, weights, XP_CHROMA_TAPS, 32768);
    for (int t = 0; t < XP_CHROMA_TAPS; t++)
        sampler->chroma_weights[xp_chroma_place(output, t)] = rounded[t];
}

/* One, less a low-pass moved up to the subcarrier and scaled to cancel it exactly. */
static void plan_notch(int16_t *shares, double cycles_per_pixel)
{
    const int centre = NOTCH_TAPS / 2;
    double weights[NOTCH_TAPS], at_carrier = 0, at_rest = 0;
    xp_lowpass_weights(weights, NOTCH_TAPS, (xp_lowpass){0.02, centre + 1, 4}, centre);
    for (int t = 0; t < NOTCH_TAPS; t++) {
        double carrier = cos(2 * M_PI * cycles_per_pixel * (t - centre));
        weights[t] *= carrier;
        at_carrier += weights[t] * carrier;
        at_rest += weights[t];
    }
    for (int t = 0; t < NOTCH_TAPS; t++)
        weights[t] = ((t == centre) - weights[t] / at_carrier) / (1 - at_rest / at_carrier);
    xp_weights_round(shares, weights, NOTCH_TAPS, 32768);
}

/* What a 0.57 MHz low-pass would take away. */
static void plan_narrow(int16_t *shares)
{
    const int centre = NARROW_TAPS / 2;
    double weights[NARROW_TAPS];
    xp_lowpass_weights(weights, NARROW_TAPS, (xp_lowpass){0.57 / 6.75, centre + 1, 2.5}, centre);
    for (int t = 0; t < NARROW_TAPS; t++)
        weights[t] = (t == centre) - weights[t];
    xp_weights_round(shares, weights, NARROW_TAPS, 32768);
}

xp_sampler *xp_sampler_create(const xp_line_standard *standard, double samples_per_us, xp_cpu cpu)
{
    xp_sampler *sampler = aligned_alloc(_Alignof(xp_sampler), sizeof *sampler);
    if (!sampler)
        return NULL;
    memset(sampler, 0, sizeof *sampler);
    sampler->standard = standard;
    sampler->loops = xp_composite_loops_for(cpu);
    double step = XP_SD_PIXELS_PER_US / samples_per_us;
    plan_run(&sampler->luma, XP_LUMA_TAPS, step);
    plan_run(&sampler->chroma, XP_CHROMA_TAPS, step / 2);
    for (int i = 0; i < RUN_LENGTH; i++)
        plan_weights(sampler, i);
    plan_notch(sampler->notch, xp_subcarrier_mhz(standard) / XP_SD_PIXELS_PER_US);
    plan_narrow(sampler->narrow);
    return sampler;
}

void xp_sampler_destroy(xp_sampler **sampler)
{
    free(*sampler);
    *sampler = NULL;
}

static void repeat_ends(int16_t *row, int width)
{
    const int16_t first = row[0], last = row[width - 1];
    for (int i = 0; i < MARGIN; i++)
        row[i - MARGIN] = first;
    for (int i = 0; i < MARGIN; i++)
        row[width + i] = last;
}

static void filter_row(const xp_sampler *sampler, int16_t *out, const int16_t *in, int width,
                       const int16_t *shares, int taps)
{
    const int16_t *shifted[NARROW_TAPS];
    for (int t = 0; t < taps; t++)
        shifted[t] = in + t - taps / 2;
    sampler->loops->weigh(out, shifted, shares, taps, xp_round_to_groups(width));
    repeat_ends(out, width);
}

/* Takes the fine detail along the Q axis, 33 degrees from U, out of Cb and Cr. */
static void narrow_q(xp_sampler *sampler, int16_t *cb, int16_t *cr)
{
    const double u_per_cb = XP_U_SCALE * 0.886, v_per_cr = XP_V_SCALE * 0.701;
    const double along_u = cos(33 * M_PI / 180), along_v = sin(33 * M_PI / 180);
    const double scale = 2; /* of Q as it is kept, so that every share is less than one */
    const int width = XP_SD_WIDTH / 2, n = xp_round_to_groups(width);
    int16_t *q = sampler->scratch[0] + MARGIN, *detail = sampler->scratch[1] + MARGIN;

    const int16_t to_q[] = {xp_gain_from_share(scale * u_per_cb * along_u),
                            xp_gain_from_share(scale * v_per_cr * along_v)};
    sampler->loops->weigh(q, (const int16_t *[]){cb, cr}, to_q, 2, n);
    repeat_ends(q, width);
    filter_row(sampler, detail, q, width, sampler->narrow, NARROW_TAPS);

    int16_t *planes[] = {cb, cr};
    const double from_q[] = {along_u / u_per_cb / scale, along_v / v_per_cr / scale};
    for (int i = 0; i < 2; i++) {
        const int16_t shares[] = {XP_OPAQUE, (int16_t)-xp_gain_from_share(from_q[i])};
        sampler->loops->weigh(planes[i], (const int16_t *[]){planes[i], detail}, shares, 2, n);
        repeat_ends(planes[i], width);
    }
}

static int16_t *fetch(xp_sampler *sampler, const xp_frame *picture, int plane, int row)
{
    int width = plane == XP_PLANE_Y ? picture->width : picture->width / 2;
    int16_t *copy = sampler->rows[plane] + MARGIN;
    memcpy(copy, xp_frame_row(picture, plane, row), (size_t)width * sizeof *copy);
    repeat_ends(copy, width);
    return copy;
}

/* Where a line joins a run, and how far the row must be moved to meet it. */
struct entry {
    int output, shift;
};

static struct entry enter(const struct run *run, double position)
{
    int output = run->entrance[(int)floor(position * ENTRANCES) & (ENTRANCES - 1)];
    return (struct entry){output, (int)floor(position - output * run->step + 0.5)};
}

/* Starts a little early, where the weights are aligned, and returns the first sample asked for. */
static int16_t *sample_luma(const xp_sampler *sampler, int16_t *out, const int16_t *row,
                            double position, int count, const int16_t *next)
{
    struct entry entry = enter(&sampler->luma, position);
    int early = entry.output % XP_LUMA_GROUP, first = entry.output - early;
    sampler->loops->upsample_luma(out, row + entry.shift, count + XP_LUMA_GROUP,
                                  sampler->luma.starts + first,
                                  sampler->luma_weights + xp_luma_place(first, 0), next);
    return out + early;
}

static xp_quadrature steer_chroma(xp_sampler *sampler, const int16_t *cb, const int16_t *cr,
                                  xp_steering steering)
{
    const int spare = MARGIN / 2;
    int16_t *sine = sampler->steered[0] + MARGIN, *cosine = sampler->steered[1] + MARGIN;
    sampler->loops->steer((xp_quadrature){sine - spare, cosine - spare}, cb - spare, cr - spare,
                          xp_round_to_groups(XP_SD_WIDTH / 2 + 2 * spare), chroma_shares, steering);
    return (xp_quadrature){sine, cosine};
}

static void sample_chroma(const xp_sampler *sampler, xp_quadrature out, xp_quadrature row,
                          double position, int count, const int16_t *next_cb,
                          const int16_t *next_cr)
{
    struct entry entry = enter(&sampler->chroma, position);
    row = (xp_quadrature){row.sine + entry.shift, row.cosine + entry.shift};
    sampler->loops->upsample_chroma(out, row, count, sampler->chroma.starts + entry.output,
                                    sampler->chroma_weights + xp_chroma_place(entry.output, 0),
                                    next_cb, next_cr);
}

xp_baseband xp_sampler_run(xp_sampler *sampler, const xp_frame *picture, int row, double position,
                           int count, xp_steering steering, const xp_encoder_settings *settings)
{
    xp_baseband out = {sampler->planes[0], {sampler->planes[1], sampler->planes[2]}};
    if (!picture || row < 0 || row >= picture->height) {
        memset(sampler->planes, 0, sizeof sampler->planes);
        return out;
    }
    int16_t *y = fetch(sampler, picture, XP_PLANE_Y, row);
    int16_t *cb = fetch(sampler, picture, XP_PLANE_CB, row);
    int16_t *cr = fetch(sampler, picture, XP_PLANE_CR, row);
    if (settings->narrow_chroma && !sampler->standard->alternates)
        narrow_q(sampler, cb, cr);
    if (settings->notch) {
        filter_row(sampler, sampler->scratch[0] + MARGIN, y, XP_SD_WIDTH, sampler->notch,
                   NOTCH_TAPS);
        y = sampler->scratch[0] + MARGIN;
    }
    xp_quadrature steered = steer_chroma(sampler, cb, cr, steering);
    int next = row + 3 < picture->height ? row + 2 : 0;
    sample_chroma(sampler, out.chroma, steered, position / 2, count,
                  xp_frame_row(picture, XP_PLANE_CB, next),
                  xp_frame_row(picture, XP_PLANE_CR, next));
    out.luma =
        sample_luma(sampler, out.luma, y, position, count, xp_frame_row(picture, XP_PLANE_Y, next));
    return out;
}
