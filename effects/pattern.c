/* The table of patterns, and how their modifiers become a recipe. */
#include "effects/pattern_recipe.h"

#include <math.h>

enum {
    TILES_ACROSS = 16,
    TILES_DOWN = 8
};

/* Each coordinate runs from -1 to 1 over the picture. */
// clang-format off
#define FLAT {0, 0, 0}
#define RISE {0.5F, 0.5F, 0}  /* from 0 at the left or top to 1 at the other side */
#define FALL {0.5F, -0.5F, 0}
#define OUTWARD {0, 0, 1}     /* from 0 in the middle to 1 at both sides */
#define INWARD {1, 0, -1}
#define AXIS(times) {0, times, 0}
// clang-format on

static const struct pattern {
    xp_slope slopes[2];
    xp_pattern_rule rule;
    bool round;  /* both coordinates have the vertical one's scale, so it keeps its proportions */
    int sides;   /* of a polygon or star */
    float turns; /* how many times its levels repeat */
    int tile_steps; /* if it is made of tiles, about how many levels they have */
    bool from_picture;
} patterns[] = {
#define PATTERN(name, across, down, rule, ...) {{across, down}, XP_RULE_##rule, __VA_ARGS__},
#include "effects/patterns.def"
#undef PATTERN
};

const char *const xp_pattern_names[] = {
#define PATTERN(name, ...) #name,
#include "effects/patterns.def"
#undef PATTERN
    NULL,
};

const xp_field xp_pattern_modifiers[] = {
    {"x", XP_REAL, XP_AT(xp_pattern_settings, x), "Centre of the pattern, from the left", "0.5", 0,
     1},
    {"y", XP_REAL, XP_AT(xp_pattern_settings, y), "Centre of the pattern, from the top", "0.5", 0,
     1},
    {"rotation", XP_REAL, XP_AT(xp_pattern_settings, rotation), "Turns the pattern clockwise", "0",
     -360, 360, "degrees"},
    {"aspect", XP_REAL, XP_AT(xp_pattern_settings, aspect),
     "Makes the pattern this many times wider", "1", 0.25, 4},
    {"multiples.x", XP_INTEGER, XP_AT(xp_pattern_settings, across),
     "Copies of the pattern across the picture", "1", 1, 16},
    {"multiples.y", XP_INTEGER, XP_AT(xp_pattern_settings, down),
     "Copies of the pattern down the picture", "1", 1, 16},
    {"wave.depth", XP_REAL, XP_AT(xp_pattern_settings, wave_depth),
     "How far a wave bends the edge; 1 is a tenth of the picture's height", "0", 0, 1},
    {"wave.count", XP_REAL, XP_AT(xp_pattern_settings, wave_count), "Waves in the picture's height",
     "4", 0.5, 20},
    {"softness", XP_REAL, XP_AT(xp_pattern_settings, softness),
     "Width of the soft edge; 1 is the pattern's whole travel", "0", 0, 1},
    {"reverse", XP_SWITCH, XP_AT(xp_pattern_settings, reverse),
     "Runs the pattern from its other end, inside out", "false"},
    {0},
};

bool xp_pattern_is_picture(int pattern)
{
    return patterns[pattern].from_picture;
}

static void set_geometry(xp_pattern_recipe *r, const xp_pattern_settings *settings, bool round,
                         const xp_format *format)
{
    const double extent[2] = {xp_format_aspect(format), 1};
    const int copies[2] = {settings->across, settings->down};
    for (int axis = 0; axis < 2; axis++) {
        double cell = extent[axis] / copies[axis];
        r->cell[axis] = copies[axis] > 1 ? (float)cell : 0;
        r->cell_origin[axis] = (float)(extent[axis] / 2);
        r->stretch[axis] = (float)(2 / (round ? 1 : cell) / (axis == 0 ? settings->aspect : 1));
    }
    r->centre[0] = (float)(settings->x * format->width);
    r->centre[1] = (float)(settings->y * format->height);
    r->pixel[0] = (float)(extent[0] / format->width);
    r->pixel[1] = (float)(1.0 / format->height);
    r->cos = (float)cos(settings->rotation * M_PI / 180);
    r->sin = (float)sin(settings->rotation * M_PI / 180);
    r->wave_depth = (float)(settings->wave_depth / 10);
    r->wave_frequency = (float)settings->wave_count;
}

static void measure_steepness(xp_pattern_traits *traits, const xp_pattern_recipe *r)
{
    double slope[2], turned[2] = {fabsf(r->cos), fabsf(r->sin)};
    for (int axis = 0; axis < 2; axis++)
        slope[axis] = (fabsf(r->slopes[axis].linear) + fabsf(r->slopes[axis].folded)) *
                      r->stretch[axis] * fmaxf(r->turns, 1);
    double of_u = slope[0] * hypot(turned[0] * r->pixel[0], turned[1] * r->pixel[1]);
    double of_v = slope[1] * hypot(turned[1] * r->pixel[0], turned[0] * r->pixel[1]);
    double bend = 8.0 * r->wave_depth * r->wave_frequency; /* the wave at its steepest */
    traits->steepness =
        (r->rule == XP_RULE_SUM ? hypot(of_u, of_v) : fmax(of_u, of_v)) * hypot(1, bend / 2);
    traits->row_steepness = r->pixel[0] * (slope[0] * (turned[0] + bend * turned[1]) +
                                           slope[1] * (turned[1] + bend * turned[0]));
}

xp_pattern_traits xp_pattern_prepare(xp_pattern_recipe *recipe, const xp_pattern_settings *settings,
                                     const xp_format *format)
{
    const struct pattern *pattern = &patterns[settings->pattern];
    *recipe = (xp_pattern_recipe){.slopes = {pattern->slopes[0], pattern->slopes[1]},
                                  .rule = pattern->rule,
                                  .sides = pattern->sides,
                                  .turns = pattern->turns};
    set_geometry(recipe, settings, pattern->round, format);
    for (int side = 0; side < pattern->sides; side++) {
        /* The first side faces along the second axis. */
        recipe->normals[side][0] = (float)sin(2 * M_PI * side / pattern->sides);
        recipe->normals[side][1] = (float)cos(2 * M_PI * side / pattern->sides);
    }

    xp_pattern_traits traits = {.stepped = pattern->rule == XP_RULE_ANGLE || pattern->turns != 0 ||
                                           pattern->tile_steps || settings->across > 1 ||
                                           settings->down > 1};
    if (pattern->tile_steps) {
        recipe->tiles[0] = TILES_ACROSS / 2.0F;
        recipe->tiles[1] = TILES_DOWN / 2.0F;
        traits.least_softness = 2.0 / pattern->tile_steps;
    }
    measure_steepness(&traits, recipe);
    return traits;
}
