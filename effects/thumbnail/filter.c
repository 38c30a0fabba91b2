#include "effects/thumbnail/filter.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SLOPE_SHARE 0.6 /* of the filter's width; 1 would make a triangle, which looks soft */
#define STEP_MAX 2.7    /* at which four taps still leave room for the slopes */

struct trapezium {
    double width, slope;
    int taps, length;
};

static struct trapezium shape_for(double step, double least_width, int length, int taps_max)
{
    double width = fmax(step, least_width);
    double slope = fmax(fmin(width * SLOPE_SHARE, taps_max - width), 1);
    return (struct trapezium){width, slope, (int)fmin(ceil(width + slope - 1e-9), taps_max),
                              length};
}

static double height_at(const struct trapezium *shape, double distance)
{
    return fmin(fmax((shape->width + shape->slope) / 2 - fabs(distance), 0), shape->slope);
}

/* Fills `weights`, which add up to exactly `total`, and returns the first one's sample. What would
 * fall off an end of the row goes to the sample at that end. */
static int weigh(const struct trapezium *shape, double centre, int total, int16_t *weights)
{
    int ideal = (int)floor(centre - (shape->width + shape->slope) / 2) + 1;
    int first = (int)fmax(fmin(ideal, shape->length - shape->taps), 0), given = 0;
    double area = 0, so_far = 0;
    for (int i = 0; i < shape->taps; i++)
        area += height_at(shape, ideal + i - centre);
    memset(weights, 0, (size_t)shape->taps * sizeof *weights);
    for (int i = 0; i < shape->taps; i++) {
        so_far += height_at(shape, ideal + i - centre);
        int due = (int)lround(so_far / area * total);
        int16_t *weight = &weights[(int)fmin(fmax(ideal + i, 0), shape->length - 1) - first];
        *weight = (int16_t)(*weight + due - given);
        given = due;
    }
    return first;
}

static int design_rows(xp_filter *filter, xp_axis axis)
{
    struct trapezium shape = shape_for(axis.step, axis.least_width, axis.from, INT16_MAX);
    int16_t *weights = calloc((size_t)shape.taps, sizeof *weights);
    filter->rows = calloc((size_t)axis.to, sizeof *filter->rows);
    filter->row_weights = calloc((size_t)axis.to * (size_t)shape.taps, sizeof *filter->row_weights);
    bool made = weights && filter->rows && filter->row_weights;
    for (int y = 0; made && y < axis.to; y++) {
        int first = weigh(&shape, axis.first + y * axis.step, 1 << XP_ROW_WEIGHT_BITS, weights);
        uint32_t *kept = filter->row_weights + y * shape.taps;
        xp_row_taps *taps = &filter->rows[y];
        for (int i = 0; i < shape.taps; i++) {
            kept[i] = (uint32_t)weights[i] * 0x01010101;
            if (kept[i] && !taps->weights)
                *taps = (xp_row_taps){.first = first + i, .weights = kept + i};
            if (kept[i])
                taps->count = first + i - taps->first + 1;
        }
    }
    free(weights);
    return made ? 0 : -ENOMEM;
}

static int design_columns(xp_filter *filter, xp_axis axis)
{
    for (; axis.step > STEP_MAX && axis.from > 1; filter->halvings++) {
        axis.first = (axis.first - 0.5) / 2;
        axis.step /= 2;
        axis.from /= 2;
    }
    size_t room = (size_t)(axis.to + XP_PASS_GROUP - 1) / XP_PASS_GROUP * XP_PASS_GROUP;
    xp_columns *columns = &filter->columns;
    columns->quads = aligned_alloc(sizeof *columns->quads, room / 4 * sizeof *columns->quads);
    columns->windows = calloc(room / 2, sizeof *columns->windows);
    if (!columns->quads || !columns->windows)
        return -ENOMEM;
    memset(columns->quads, 0, room / 4 * sizeof *columns->quads);
    struct trapezium shape = shape_for(fmin(axis.step, STEP_MAX), 1, axis.from, XP_COLUMN_TAPS);
    for (int x = 0; x < axis.to; x++) {
        xp_column_quad *quad = &columns->quads[x / 4];
        int tap = x % 4 * XP_COLUMN_TAPS;
        int first = weigh(&shape, axis.first + x * axis.step, 1 << XP_COLUMN_WEIGHT_BITS,
                          &quad->weights[tap]);
        if (x % 2 == 0)
            columns->windows[x / 2] = (uint16_t)first;
        for (int byte = 0; byte < 2 * XP_COLUMN_TAPS; byte++)
            quad->picks[2 * tap + byte] = (uint8_t)(2 * (first - columns->windows[x / 2]) + byte);
    }
    return 0;
}

int xp_filter_design(xp_filter *filter, xp_axis axis)
{
    xp_filter fresh = {.axis = axis};
    int rc = axis.vertical ? design_rows(&fresh, axis) : design_columns(&fresh, axis);
    if (rc < 0)
        xp_filter_clear(&fresh);
    xp_filter_clear(filter);
    *filter = fresh;
    return rc;
}

bool xp_filter_serves(const xp_filter *filter, xp_axis axis)
{
    const xp_axis *own = &filter->axis;
    return own->from == axis.from && own->to == axis.to && own->first == axis.first &&
           own->step == axis.step && own->least_width == axis.least_width &&
           own->vertical == axis.vertical;
}

void xp_filter_clear(xp_filter *filter)
{
    free(filter->rows);
    free(filter->row_weights);
    free(filter->columns.quads);
    free(filter->columns.windows);
    memset(filter, 0, sizeof *filter);
}
