/* Every pattern, wiping from black to white. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "effects/wipe.h"
#include "tests/support/unit.h"

enum {
    WIDTH = 256,
    HEIGHT = 144,
    MIDDLE_COLUMN = WIDTH / 2,
    MIDDLE_ROW = HEIGHT / 2,
    STEPS = 40,
    VARIATIONS = 6
};

struct bench {
    xp_plan *plan;
    void *memory;
    int16_t picture[HEIGHT][WIDTH];
};

static int open_bench(void **state)
{
    static struct bench bench;
    xp_format format;
    xp_format_parse(&format, "256x144p25", NULL);
    /* Pixels half as wide again as they are high. */
    xp_format_set_aspect(&format, (xp_ratio){WIDTH * 3, HEIGHT * 2});
    bench.plan = xp_plan_create(&format, xp_cpu_best());
    bench.memory = malloc(XP_SCRATCH_SIZE);
    *state = &bench;
    return !bench.plan || !bench.memory;
}

static int close_bench(void **state)
{
    struct bench *bench = *state;
    xp_plan_destroy(&bench->plan);
    free(bench->memory);
    return 0;
}

/* With a grey border. Returns the mean brightness. */
static double draw(struct bench *bench, const xp_pattern_settings *settings, double size,
                   double border)
{
    xp_plan *plan = bench->plan;
    xp_plan_begin(plan, 0);
    xp_node *wipe =
        xp_wipe(plan, xp_plan_colour(plan, (xp_colour){0}),
                xp_plan_colour(plan, (xp_colour){XP_LEVEL_WHITE}),
                border > 0 ? xp_plan_colour(plan, (xp_colour){XP_LEVEL_WHITE / 2}) : NULL,
                xp_shape_create(plan, settings, size, border, NULL));
    double sum = 0;
    for (int row = 0; row < HEIGHT; row++) {
        int16_t chroma[WIDTH];
        xp_pull(wipe, xp_plan_scratch(plan, bench->memory), row, (xp_span){0, WIDTH},
                (xp_line){bench->picture[row], chroma, chroma + WIDTH / 2});
        for (int x = 0; x < WIDTH; x++)
            sum += bench->picture[row][x];
    }
    return sum / (WIDTH * HEIGHT) / XP_LEVEL_WHITE;
}

static xp_pattern_settings plain(const char *name)
{
    xp_pattern_settings settings = {0};
    xp_fields_reset(xp_pattern_modifiers, &settings);
    while (strcmp(xp_pattern_names[settings.pattern], name) != 0)
        settings.pattern++;
    return settings;
}

static void scramble(xp_pattern_settings *settings, uint64_t *seed)
{
    for (const xp_field *field = xp_pattern_modifiers; field->name; field++) {
        double most = field->type == XP_SWITCH ? 2 : field->type == XP_INTEGER ? 5 : field->max;
        double value = random_between(seed, field->min, most);
        if (random_bits(seed) % 2)
            xp_field_store(field, settings,
                           (xp_value){field->type == XP_REAL ? value : floor(value)});
    }
}

/* A hand passes quickly along a long thin cell, but looked at closely it must not leap. */
static void check_sweep(struct bench *bench, const xp_pattern_settings *settings, double border,
                        int step, double area)
{
    for (int tenth = 1; tenth <= 10; tenth++) {
        double grown = draw(bench, settings, (step - 1 + tenth / 10.0) / STEPS, border);
        if (grown - area > 0.07)
            fail_msg("%s leaps from %f to %f", xp_pattern_names[settings->pattern], area, grown);
        area = grown;
    }
}

static void check_growth(struct bench *bench, const xp_pattern_settings *settings, double border)
{
    static int16_t before[HEIGHT][WIDTH];
    const char *name = xp_pattern_names[settings->pattern];
    double first = draw(bench, settings, 0.001, border),
           last = draw(bench, settings, 0.999, border);
    if (first > 0.02 || last < 0.98)
        fail_msg("%s jumps at an end: from %f to %f", name, first, last);
    if (draw(bench, settings, 0.2, border) <= 0 || draw(bench, settings, 0.8, border) >= 1)
        fail_msg("%s starts late or ends early", name);

    memset(before, 0, sizeof before);
    double area = 0;
    for (int step = 1; step < STEPS; step++) {
        double grown = draw(bench, settings, (double)step / STEPS, border);
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                if (bench->picture[y][x] < before[y][x] - 1)
                    fail_msg("%s goes back at %d, %d in step %d", name, x, y, step);
        memcpy(before, bench->picture, sizeof before);
        if (grown - area > 0.1)
            check_sweep(bench, settings, border, step, area);
        area = grown;
    }
}

static void every_pattern_grows_steadily_from_nothing_to_everything(void **state)
{
    uint64_t seed = 1;
    int count = 0;
    for (; !xp_pattern_is_picture(count); count++)
        for (int variation = 0; variation < VARIATIONS; variation++) {
            xp_pattern_settings settings = plain(xp_pattern_names[count]);
            if (variation)
                scramble(&settings, &seed);
            check_growth(*state, &settings, variation % 2 ? random_between(&seed, 0, 1) : 0);
        }
    assert_true(count >= 30);
}

static void a_circle_is_round_on_wide_pixels(void **state)
{
    struct bench *bench = *state;
    xp_pattern_settings circle = plain("circle");
    double area = draw(bench, &circle, 0.25, 0) * WIDTH * HEIGHT * 1.5;
    double across = 0, down = 0, radius = 0.25 * hypot(WIDTH * 1.5, HEIGHT) / 2;
    for (int x = 0; x < WIDTH; x++)
        across += 1.5 * bench->picture[MIDDLE_ROW][x] / XP_LEVEL_WHITE;
    for (int y = 0; y < HEIGHT; y++)
        down += (double)bench->picture[y][MIDDLE_COLUMN] / XP_LEVEL_WHITE;
    assert_float_equal(across, 2 * radius, 0.2);
    assert_float_equal(down, 2 * radius, 0.2);
    assert_float_equal(area, M_PI * radius * radius, 10);
}

/* An edge that is anti-aliased covers its exact area in every row; a jagged one is up to half a
 * pixel out. */
static void hard_edges_are_anti_aliased(void **state)
{
    struct bench *bench = *state;
    xp_pattern_settings straight = plain("horizontal"), clock = plain("clock");
    straight.rotation = 10;
    clock.rotation = 10; /* half a turn leaves the same line, with white on its other side */
    for (int pass = 0; pass < 2; pass++) {
        draw(bench, pass ? &clock : &straight, 0.5, 0);
        for (int y = 0; y < HEIGHT; y++) {
            double lit = 0,
                   edge = WIDTH / 2.0 - (y + 0.5 - HEIGHT / 2.0) * tan(10 * M_PI / 180) / 1.5;
            for (int x = 0; x < WIDTH; x++)
                lit += (double)bench->picture[y][x] / XP_LEVEL_WHITE;
            assert_float_equal(pass ? WIDTH - lit : lit, edge, 0.15);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pattern_grows_steadily_from_nothing_to_everything),
        cmocka_unit_test(a_circle_is_round_on_wide_pixels),
        cmocka_unit_test(hard_edges_are_anti_aliased),
    };
    return cmocka_run_group_tests(tests, open_bench, close_bench);
}
