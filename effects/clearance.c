#include "effects/clearance.h"

#include <sys/param.h>

xp_wedge xp_wedge_of(const xp_chroma_recipe *recipe)
{
    double cb = recipe->toward_cb, cr = recipe->toward_cr,
           aside = recipe->half_narrowness / 32768.0;
    return (xp_wedge){{{xp_fixed(cb / 2 + aside * cr, 1), xp_fixed(cr / 2 - aside * cb, 1)},
                       {xp_fixed(cb / 2 - aside * cr, 1), xp_fixed(cr / 2 + aside * cb, 1)}}};
}

/* No more than the gain anywhere within `width` and `height` of a point. */
static double least_gain(const double *light, double x, double y, double width, double height)
{
    double slope_x = light[1] + 2 * light[3] * x + light[5] * y;
    double slope_y = light[2] + 2 * light[4] * y + light[5] * x;
    double gain =
        light[0] + (light[1] + light[3] * x + light[5] * y) * x + (light[2] + light[4] * y) * y;
    gain -= fabs(slope_x) * width + fabs(slope_y) * height;
    gain -= fabs(light[3]) * width * width + fabs(light[4]) * height * height +
            fabs(light[5]) * width * height;
    return MIN(gain, XP_LIGHT_RANGE - 1); /* above that, the kernel's sums may have saturated */
}

/* The keyer's test for a clear pixel, worked backwards, with each of its roundings at its worst. */
static xp_clearance clearance_at(const xp_chroma_recipe *recipe, double gain)
{
    double light = MAX(gain / XP_LIGHT_RANGE * 32768 - XP_WEDGE_SLACK, 1) / 32768;
    double backing = (recipe->clearness.low + recipe->clearness.range + 1) / light + 1;
    if (backing >= INT16_MAX || recipe->luma_per_chroma <= 0)
        return (xp_clearance){INT16_MAX, INT16_MAX};
    double depth = backing * XP_UNITY_GAIN / recipe->luma_per_chroma;
    return (xp_clearance){xp_fixed(depth / 2 + XP_WEDGE_SLACK, 1),
                          xp_fixed(backing - recipe->noise, 1)};
}

const xp_clearance *xp_clearances_find(xp_plan *plan, const xp_chroma_recipe *recipe,
                                       const double light[XP_LIGHT_TERMS])
{
    const xp_raster *raster = xp_plan_raster(plan);
    int across = xp_span_blocks(xp_raster_span(raster));
    int down = xp_round_to_blocks(raster->format.height) / XP_BLOCK;
    double width = 2.0 * XP_BLOCK / raster->format.width;
    double height = 2.0 * XP_BLOCK / raster->format.height;
    /* Each square also answers for the last pixels of the one before it. */
    double reach = width / 2 + width / XP_BLOCK;
    xp_clearance *clearances = xp_plan_take(plan, (size_t)(across * down) * sizeof *clearances);
    for (int j = 0; j < down; j++)
        for (int i = 0; i < across; i++) {
            double x = (i + 0.5) * width - 1, y = (j + 0.5) * height - 1;
            clearances[j * across + i] =
                clearance_at(recipe, least_gain(light, x, y, reach, height / 2));
        }
    return clearances;
}
