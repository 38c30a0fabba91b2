#include "engine/composite/sampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "matrix/signal/lowpass.h"

enum {
    NOTCH_TAPS = 19,
    NARROW_TAPS = 41,
    ENTRANCES = 256,
    MARGIN = 96,  /* samples either side of a row, which the loops may read to no purpose */
    REPEATS = 32, /* of its end samples, within those */
    ROW_SIZE = 736 + 2 * MARGIN,
};

/* A course a little longer than a line. PAL's samples slip against its lines, so every line needs
 * weights of its own; but the course passes through all phases, and each line enters it where the
 * phase is its own, to within a nanosecond. One table that stays in cache then serves them all. */
struct run {
    xp_course course;
    double step;                 /* input samples from one output to the next */
    uint8_t entrance[ENTRANCES]; /* by phase */
};

_Static_assert(ENTRANCES + XP_LINE_SAMPLES_MAX <= XP_COURSE_LENGTH, "any line fits the course");

struct xp_sampler {
    struct run luma, chroma;
    int16_t rows[3][ROW_SIZE], scratch[2][ROW_SIZE], terms[3][ROW_SIZE];
    int16_t planes[3][XP_LINE_SAMPLES_MAX];
    double complex unturn[ENTRANCES]; /* undoes the phase of the chroma course's carrier */
    int16_t notch[NOTCH_TAPS], narrow[NARROW_TAPS];
    const xp_line_standard *standard;
    const xp_composite_loops *loops;
};

static void plan_run(struct run *run, double step)
{
    run->step = step;
    for (int i = 0; i < XP_COURSE_LENGTH; i++)
        xp_course_place(&run->course, i, (int)(i * step));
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

static void weigh_curves(xp_course *course, double step)
{
    for (int i = 0; i < XP_COURSE_LENGTH; i++) {
        double x = i * step - course->starts[i];
        course->weights[0][i] = xp_gain_from_share(x);
        course->weights[1][i] = (int16_t)lround(32768 * 2 * x * (1 - x));
        course->weights[2][i] = (int16_t)lround(32768 * x * (1 - x) * (1 - 2 * x));
    }
}

/* For an output that is a share x of the way between the middle two inputs. */
static void weigh_b_spline(int16_t weights[XP_SPLINE_TAPS], double x)
{
    double exact[XP_SPLINE_TAPS];
    for (int t = 0; t < XP_SPLINE_TAPS; t++) {
        double distance = fabs(t - 1 - x);
        exact[t] = (pow(2 - distance, 3) - 4 * pow(fmax(1 - distance, 0), 3)) / 6;
    }
    xp_weights_round(weights, exact, XP_SPLINE_TAPS, 32768);
}

/* `turn` is the subcarrier's, in radians a sample. */
static void weigh_carried_splines(xp_course *course, double step, double turn)
{
    for (int i = 0; i < XP_COURSE_LENGTH; i++) {
        int16_t spline[XP_SPLINE_TAPS];
        weigh_b_spline(spline, i * step - course->starts[i]);
        for (int t = 0; t < XP_SPLINE_TAPS; t++) {
            course->weights[t][i] = (int16_t)lround(spline[t] * sin(i * turn));
            course->weights[XP_SPLINE_TAPS + t][i] = (int16_t)lround(spline[t] * cos(i * turn));
        }
    }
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
    double turn = 2 * M_PI * xp_subcarrier_mhz(standard) / samples_per_us;
    plan_run(&sampler->luma, step);
    weigh_curves(&sampler->luma.course, step);
    plan_run(&sampler->chroma, step / 2);
    weigh_carried_splines(&sampler->chroma.course, step / 2, turn);
    for (int i = 0; i < ENTRANCES; i++)
        sampler->unturn[i] = cexp(-turn * i * I);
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
    for (int i = 0; i < REPEATS; i++)
        row[i - REPEATS] = first;
    for (int i = 0; i < REPEATS; i++)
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

/* A copy with room at its ends. */
static int16_t *fetch(xp_sampler *sampler, const xp_frame *picture, int plane, int row)
{
    int pitch = plane == XP_PLANE_Y ? 1 : 2;
    int16_t *copy = sampler->rows[plane] + MARGIN;
    if (picture && row >= 0 && row < picture->height)
        memcpy(copy, xp_frame_row(picture, plane, row),
               (size_t)(picture->width / pitch) * sizeof *copy);
    else
        memset(copy, 0, XP_SD_WIDTH * sizeof *copy);
    repeat_ends(copy, XP_SD_WIDTH / pitch);
    return copy;
}

/* Where a line joins a run. */
struct entry {
    xp_course_leg leg;
    int early; /* outputs before the first that is wanted, as a course is joined at a group */
    int shift; /* by which the row must be moved to meet it */
};

static inline struct entry enter(const struct run *run, double position, int count)
{
    const int lift = XP_COURSE_LENGTH; /* keeps the value positive, where a cast rounds down */
    int output = run->entrance[(int)(position * ENTRANCES) % ENTRANCES];
    int early = output % XP_COURSE_GROUP;
    return (struct entry){
        {&run->course, output - early, xp_round_to_groups(early + count), {run, run, run}},
        early,
        (int)(position - output * run->step + 0.5 + lift) - lift};
}

static void look_to_next_line(xp_course_leg *luma, xp_course_leg *chroma, const xp_frame *picture,
                              const xp_stretch *stretch)
{
    luma->ahead[2] = stretch->ahead + stretch->count / 2;
    chroma->ahead[2] = stretch->ahead;
    if (!picture)
        return;
    int next = stretch->row >= 0 && stretch->row + 3 < picture->height ? stretch->row + 2 : 0;
    const int16_t *y = xp_frame_row(picture, XP_PLANE_Y, next);
    luma->ahead[0] = y;
    luma->ahead[1] = y + XP_SD_WIDTH / 2;
    chroma->ahead[0] = xp_frame_row(picture, XP_PLANE_CB, next);
    chroma->ahead[1] = xp_frame_row(picture, XP_PLANE_CR, next);
}

static int16_t *sample_luma(xp_sampler *sampler, int16_t *out, int16_t *row,
                            const struct entry *entry, const xp_levels *levels)
{
    int16_t *slope = sampler->terms[0] + MARGIN, *bow = sampler->terms[1] + MARGIN;
    int16_t *twist = sampler->terms[2] + MARGIN;
    int shift = entry->shift;
    const xp_curves curves = {row, slope, bow, twist};
    const xp_curves shifted = {row + shift, slope + shift, bow + shift, twist + shift};
    sampler->loops->fit_curves(&curves, xp_round_to_groups(XP_SD_WIDTH));
    sampler->loops->trace_curves(out, &shifted, &entry->leg, levels);
    return out + entry->early;
}

static xp_chroma_steering steering_for(const xp_stretch *stretch, double complex turn)
{
    turn *= 4096.0 / 2; /* to the units of an xp_quadrature */
    double complex cb = stretch->per_cb * turn, cr = stretch->per_cr * turn;
    return (xp_chroma_steering){xp_nearest_sample(creal(cb)), xp_nearest_sample(cimag(cb)),
                                xp_nearest_sample(creal(cr)), xp_nearest_sample(cimag(cr))};
}

static int16_t *sample_chroma(xp_sampler *sampler, int16_t *out, xp_line row,
                              const struct entry *entry, xp_chroma_steering steering)
{
    const int spare = 1; /* the spline's first tap is the input before an output's start */
    xp_quadrature steered = {sampler->terms[0] + MARGIN, sampler->terms[1] + MARGIN};
    sampler->loops->steer(steered, row.cb - spare, row.cr - spare,
                          xp_round_to_groups(XP_SD_WIDTH / 2 + XP_SPLINE_TAPS), steering);
    sampler->loops->modulate(
        out, (xp_quadrature){steered.sine + entry->shift, steered.cosine + entry->shift},
        &entry->leg);
    return out + entry->early;
}

xp_separates xp_sampler_run(xp_sampler *sampler, const xp_frame *picture, const xp_stretch *stretch,
                            const xp_encoder_settings *settings, const xp_levels *levels)
{
    xp_line row = {fetch(sampler, picture, XP_PLANE_Y, stretch->row),
                   fetch(sampler, picture, XP_PLANE_CB, stretch->row),
                   fetch(sampler, picture, XP_PLANE_CR, stretch->row)};
    if (settings->narrow_chroma && !sampler->standard->alternates)
        narrow_q(sampler, row.cb, row.cr);
    if (settings->notch) {
        filter_row(sampler, sampler->scratch[0] + MARGIN, row.y, XP_SD_WIDTH, sampler->notch,
                   NOTCH_TAPS);
        row.y = sampler->scratch[0] + MARGIN;
    }
    struct entry luma = enter(&sampler->luma, stretch->position, stretch->count);
    struct entry chroma = enter(&sampler->chroma, stretch->position / 2, stretch->count);
    look_to_next_line(&luma.leg, &chroma.leg, picture, stretch);

    double complex turn = sampler->unturn[chroma.leg.first + chroma.early];
    xp_separates out;
    out.chroma =
        sample_chroma(sampler, sampler->planes[1], row, &chroma, steering_for(stretch, turn));
    out.luma = sample_luma(sampler, sampler->planes[0], row.y, &luma, levels);
    if (settings->legalise) {
        const int16_t *turned = sample_chroma(sampler, sampler->planes[2], row, &chroma,
                                              steering_for(stretch, I * turn));
        sampler->loops->legalise(out, turned, xp_round_to_groups(stretch->count), levels);
    }
    return out;
}
