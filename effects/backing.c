#include "effects/backing.h"

#include <math.h>
#include <sys/param.h>

#define WEAKEST (0.15 * XP_LEVEL_CHROMA_PEAK) /* chroma of anything that could be a backing */
#define LEAST_AREA 0.2                        /* that it must fill to be found unaided */
#define SAME_HUE 12.0                         /* degrees */
#define SPOT_RADIUS 0.02

enum {
    COLUMNS = 96,
    ROWS = 54,
    HUE_BINS = 72,
    FITTING_ROUNDS = 8,
    NARROWEST_ANGLE = 35,
    WIDEST_ANGLE = 72,
    CLEARANCE = 5, /* degrees between the wedge and the subject's colours */
};

struct point {
    float x, y; /* from -1 to 1 */
    float luma, cb, cr;
    float saturation, hue; /* degrees */
    float amount;          /* of backing, where the nominal colour is 1 */
    bool backing;
};

struct survey {
    struct point *points;
    int count;
};

static struct survey take_survey(const xp_node *picture, xp_scratch *scratch)
{
    const xp_raster *raster = scratch->raster;
    int width = raster->format.width, height = raster->format.height;
    struct survey survey = {xp_scratch_take(scratch, COLUMNS * ROWS * sizeof(struct point))};
    xp_line line = xp_scratch_line(scratch, xp_raster_span(raster).end, false);
    for (int j = 0; j < ROWS; j++) {
        int row = (2 * j + 1) * height / (2 * ROWS);
        xp_pull(picture, *scratch, row, xp_raster_span(raster), line);
        for (int i = 0; i < COLUMNS; i++) {
            int pair = (2 * i + 1) * width / (4 * COLUMNS);
            float cb = line.cb[pair], cr = line.cr[pair];
            survey.points[survey.count++] = (struct point){(float)(4 * pair + 2) / (float)width - 1,
                                                           (float)(2 * row + 1) / (float)height - 1,
                                                           line.y[2 * pair],
                                                           cb,
                                                           cr,
                                                           sqrtf(cb * cb + cr * cr),
                                                           atan2f(cr, cb) * (float)(180 / M_PI)};
        }
    }
    return survey;
}

static double hue_gap(double a, double b)
{
    double gap = fabs(a - b);
    return gap > 180 ? 360 - gap : gap;
}

static bool is_near(const struct point *point, const xp_point *spot)
{
    return fabs((point->x + 1) / 2 - spot->x) <= SPOT_RADIUS &&
           fabs((point->y + 1) / 2 - spot->y) <= SPOT_RADIUS;
}

/* Strong colour counts for more, so that a face or a wooden wall loses to a smaller backing. */
static bool find_hue(struct survey survey, const xp_point *spot, double *hue)
{
    double votes[HUE_BINS] = {0}, most = 0;
    for (const struct point *p = survey.points; p < survey.points + survey.count; p++)
        if (p->saturation >= WEAKEST && (!spot || is_near(p, spot)))
            votes[(int)((p->hue + 360) * HUE_BINS / 360) % HUE_BINS] += p->saturation;
    for (int bin = 0; bin < HUE_BINS; bin++) {
        double near =
            votes[(bin + HUE_BINS - 1) % HUE_BINS] + 2 * votes[bin] + votes[(bin + 1) % HUE_BINS];
        if (near > most) {
            most = near;
            *hue = remainder((bin + 0.5) * 360 / HUE_BINS, 360);
        }
    }
    return most > 0;
}

static int mark_hue(struct survey survey, double hue)
{
    int count = 0;
    for (struct point *p = survey.points; p < survey.points + survey.count; p++)
        count += p->backing = p->saturation >= WEAKEST && hue_gap(p->hue, hue) <= SAME_HUE;
    return count;
}

static xp_colour mean_backing(struct survey survey)
{
    double luma = 0, cb = 0, cr = 0, count = 1e-9;
    for (const struct point *p = survey.points; p < survey.points + survey.count; p++)
        if (p->backing) {
            luma += p->luma;
            cb += p->cb;
            cr += p->cr;
            count++;
        }
    return (xp_colour){(int16_t)(luma / count), (int16_t)(cb / count), (int16_t)(cr / count)};
}

/* Degrees from the backing's hue to the nearest colour that the subject has much of. Weak colours
 * count for little, since blurred edges pass through them on their way to the backing. */
static int room_around(struct survey survey, double hue, double saturation)
{
    double by_gap[181] = {0}, passed = 0;
    for (const struct point *p = survey.points; p < survey.points + survey.count; p++)
        if (p->saturation >= WEAKEST)
            by_gap[(int)hue_gap(p->hue, hue)] += p->saturation > saturation / 2 ? 1 : 0.2;
    int gap = NARROWEST_ANGLE - CLEARANCE;
    while (gap < 180 && (passed += by_gap[gap]) <= survey.count / 100.0)
        gap++;
    return gap;
}

/* As the keyer will measure it. */
static void measure_amounts(struct survey survey, xp_colour backing, double angle)
{
    double square = fmax((double)backing.cb * backing.cb + (double)backing.cr * backing.cr, 1);
    double narrowness = 1 / tan(angle * M_PI / 180);
    for (struct point *p = survey.points; p < survey.points + survey.count; p++) {
        double along = p->cb * backing.cb + p->cr * backing.cr;
        double aside = p->cr * backing.cb - p->cb * backing.cr;
        p->amount = (float)((along - fabs(aside) * narrowness) / square);
    }
}

static void terms_at(const struct point *p, double terms[XP_LIGHT_TERMS])
{
    const double shape[XP_LIGHT_TERMS] = {1, p->x, p->y, p->x * p->x, p->y * p->y, p->x * p->y};
    for (int i = 0; i < XP_LIGHT_TERMS; i++)
        terms[i] = shape[i] * p->amount;
}

/* Gauss-Jordan, with no pivoting: the matrix is positive definite. */
static void solve(double rows[XP_LIGHT_TERMS][XP_LIGHT_TERMS + 1], double answer[XP_LIGHT_TERMS])
{
    for (int i = 0; i < XP_LIGHT_TERMS; i++)
        for (int other = 0; other < XP_LIGHT_TERMS; other++) {
            double times = other == i ? 0 : rows[other][i] / rows[i][i];
            for (int j = i; j <= XP_LIGHT_TERMS; j++)
                rows[other][j] -= times * rows[i][j];
        }
    for (int i = 0; i < XP_LIGHT_TERMS; i++)
        answer[i] = rows[i][XP_LIGHT_TERMS] / rows[i][i];
}

/* The least-squares gain that brings the backing to 1 everywhere. A slight pull towards even light
 * keeps it sensible where there is no backing to see. */
static void fit_light(struct survey survey, double light[XP_LIGHT_TERMS])
{
    double rows[XP_LIGHT_TERMS][XP_LIGHT_TERMS + 1] = {0}, terms[XP_LIGHT_TERMS];
    for (int i = 0; i < XP_LIGHT_TERMS; i++)
        rows[i][i] = 1;
    rows[0][XP_LIGHT_TERMS] = 1;
    for (const struct point *p = survey.points; p < survey.points + survey.count; p++) {
        if (!p->backing)
            continue;
        terms_at(p, terms);
        for (int i = 0; i < XP_LIGHT_TERMS; i++) {
            for (int j = 0; j < XP_LIGHT_TERMS; j++)
                rows[i][j] += terms[i] * terms[j];
            rows[i][XP_LIGHT_TERMS] += terms[i];
        }
    }
    solve(rows, light);
}

static double excess(const struct point *p, const double light[XP_LIGHT_TERMS])
{
    double terms[XP_LIGHT_TERMS], evened = 0;
    terms_at(p, terms);
    for (int i = 0; i < XP_LIGHT_TERMS; i++)
        evened += terms[i] * light[i];
    return evened - 1;
}

/* Veils, edges and shadows only ever lessen the backing, so the points above the fit show its true
 * scatter; those far below it are dropped. Returns that scatter. */
static double drop_the_covered(struct survey survey, const double light[XP_LIGHT_TERMS], double hue)
{
    double squares = 0, count = 1e-9;
    for (const struct point *p = survey.points; p < survey.points + survey.count; p++) {
        double above = p->backing ? excess(p, light) : -1;
        squares += above >= 0 ? above * above : 0;
        count += above >= 0;
    }
    double scatter = sqrt(squares / count);
    for (struct point *p = survey.points; p < survey.points + survey.count; p++)
        p->backing = hue_gap(p->hue, hue) <= SAME_HUE && excess(p, light) >= -2 * scatter - 0.005;
    return scatter;
}

static double luma_scatter(struct survey survey, xp_colour backing)
{
    double squares = 0, count = 1e-9;
    for (const struct point *p = survey.points; p < survey.points + survey.count; p++) {
        double off = p->backing ? p->luma - p->amount * (float)backing.y : 0;
        squares += off * off;
        count += p->backing;
    }
    return sqrt(squares / count) / XP_LEVEL_WHITE;
}

/* To three places, so that it reads well, and within its range. */
static double setting(double value, double least, double most)
{
    return fmin(fmax(round(value * 1000) / 1000, least), most);
}

static void settle(xp_chroma_settings *settings, struct survey survey, xp_colour_matrix matrix)
{
    double scatter = 0;
    xp_colour backing = {0};
    for (int round = 0; round < FITTING_ROUNDS; round++) {
        settings->colour = xp_rgb_to_hex(xp_colour_to_rgb(mean_backing(survey), matrix));
        backing = xp_colour_from_rgb(xp_rgb_from_hex(settings->colour), matrix);
        double hue = atan2(backing.cr, backing.cb) * 180 / M_PI;
        /* A wide wedge keeps soft edges linear, but must stop short of the subject's colours; and
         * removing spill would shift any of them that lie within a right angle. */
        int room = room_around(survey, hue, hypot(backing.cb, backing.cr));
        settings->angle = MIN(MAX(room - CLEARANCE, NARROWEST_ANGLE), WIDEST_ANGLE);
        settings->spill = room >= 90 ? 0.8 : 0;
        measure_amounts(survey, backing, settings->angle);
        fit_light(survey, settings->light);
        scatter = drop_the_covered(survey, settings->light, hue);
    }
    settings->light[0] = setting(settings->light[0], 0.25, 2);
    for (int term = 1; term < XP_LIGHT_TERMS; term++)
        settings->light[term] = setting(settings->light[term], -1, 1);
    settings->clip = setting(4 * scatter + 0.01, 0, 0.6);
    settings->solid = setting(scatter, 0, 0.2);
    settings->noise = setting(2 * luma_scatter(survey, backing) + 0.005, 0, 1);
}

int xp_backing_find(xp_chroma_settings *settings, const xp_node *picture, xp_scratch scratch,
                    const xp_point *spot, xp_error *err)
{
    struct survey survey = take_survey(picture, &scratch);
    double hue = 0;
    int count = find_hue(survey, spot, &hue) ? mark_hue(survey, hue) : 0;
    if (spot && !count)
        return xp_fail(err, -ENOENT,
                       "no backing there: the colour is too weak; pick a well-lit part");
    if (!spot && count < LEAST_AREA * survey.count)
        return xp_fail(err, -ENOENT,
                       "no backing found: no strong colour fills a fifth of the picture; light the "
                       "backing, or point at it with sample X Y");
    settle(settings, survey, scratch.raster->format.matrix);
    return 0;
}
