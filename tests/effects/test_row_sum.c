/* A picture in any layout must resize as it would if it had been unpacked first. */
#include <stdlib.h>

#include "effects/dve.h"
#include "effects/filter_bank.h"
#include "effects/packing.h"
#include "matrix/signal/pool.h"
#include "tests/support/unit.h"

enum {
    WIDTH = 192,
    HEIGHT = 240
};

static void fill_with_noise(xp_frame *frame, uint64_t *seed)
{
    const xp_layout_info *layout = xp_layout_describe(frame->layout);
    for (int plane = 0; plane < layout->planes; plane++)
        for (int row = 0; row < xp_layout_rows(frame->layout, plane, HEIGHT); row++)
            for (int i = 0; i < WIDTH / 2 * layout->bytes_per_pair[plane]; i++)
                xp_samples_at(frame, plane, row, 0)[i] = (uint8_t)random_bits(seed);
}

/* The greatest difference in working levels. */
static int compare_rows(xp_plan *plan, void *memory, const xp_node *a, const xp_node *b)
{
    const xp_raster *raster = xp_plan_raster(plan);
    xp_scratch scratch = xp_plan_scratch(plan, memory);
    xp_line one = xp_scratch_line(&scratch, WIDTH, false);
    xp_line other = xp_scratch_line(&scratch, WIDTH, false);
    int worst = 0;
    for (int row = raster->first_row; row < HEIGHT; row += raster->row_step) {
        xp_pull(a, scratch, row, xp_raster_span(raster), one);
        xp_pull(b, scratch, row, xp_raster_span(raster), other);
        for (int i = 0; i < 2 * WIDTH; i++) /* chroma follows luma in a scratch line */
            worst = abs(one.y[i] - other.y[i]) > worst ? abs(one.y[i] - other.y[i]) : worst;
    }
    return worst;
}

static void compare(const char *name, int field, xp_layout layout)
{
    static const double sizes[] = {0.01, 0.13, 0.3, 0.5, 0.77, 0.97, 1, 1.01, 2.6};
    xp_format format;
    assert_int_equal(xp_format_parse(&format, name, NULL), 0);
    xp_plan *plan = xp_plan_create(&format, xp_cpu_best());
    void *memory = malloc(XP_SCRATCH_SIZE);
    xp_pool *pools[] = {xp_pool_create(layout, WIDTH, HEIGHT, 1),
                        xp_pool_create(XP_LAYOUT_WORKING, WIDTH, HEIGHT, 1)};
    xp_frame *stored = xp_pool_take(pools[0]), *unpacked = xp_pool_take(pools[1]);
    fill_with_noise(stored, &(uint64_t){layout});
    for (int row = 0; row < HEIGHT; row++)
        xp_unpack_row(&xp_kernels_c, stored, xp_format_is_interlaced(&format), row,
                      (xp_span){0, WIDTH}, xp_line_of_frame(unpacked, row));
    for (size_t i = 0; i < XP_COUNT_OF(sizes); i++) {
        /* In 4:2:0 two filters are made one, and either way each tap rounds by half a level. */
        int taps = (int)ceil(4 / fmin(fmax(sizes[i], XP_SMALLEST_FILTERED), 1));
        int allowed = xp_layout_describe(layout)->half_height_chroma ? taps + 2 : 0;
        double low = 0.5 - sizes[i] / 2, high = 0.5 + sizes[i] / 2;
        xp_dve dve = {{low, low, high, high}, {0, 0, 1, 1}, 0.05};
        xp_plan_begin(plan, field);
        const xp_node *direct = xp_dve_place(plan, xp_plan_frame(plan, stored), &dve);
        const xp_node *stepwise = xp_dve_place(plan, xp_plan_frame(plan, unpacked), &dve);
        assert_in_range(compare_rows(plan, memory, direct, stepwise), 0, allowed);
    }
    xp_plan_destroy(&plan);
    xp_pool_destroy(&pools[0]);
    xp_pool_destroy(&pools[1]);
    free(memory);
}

static void every_layout_resizes_alike(void **state)
{
    (void)state;
    for (xp_layout layout = 0; layout < XP_LAYOUT_WORKING; layout++) {
        compare("192x240p25", 0, layout);
        compare("192x240i50", 0, layout);
        compare("192x240i50", 1, layout);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_layout_resizes_alike)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
