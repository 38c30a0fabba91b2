#include "tests/support/unit.h"

#include "engine/sync/load.h"

#define MS XP_NS_PER_MS
#define PERIOD_NS (20 * MS)

static void quantiles_are_within_one_per_cent(void **state)
{
    (void)state;
    xp_histogram histogram = {0};
    assert_int_equal(xp_histogram_quantile_ns(&histogram, 0.5), 0);
    for (int64_t i = 1; i <= 1000; i++)
        xp_histogram_add(&histogram, i * MS / 100);
    assert_in_range(xp_histogram_quantile_ns(&histogram, 0.5), 4950000, 5050000);
    assert_in_range(xp_histogram_quantile_ns(&histogram, 0.99), 9801000, 9999000);
    xp_histogram_add(&histogram, 0);
    xp_histogram_add(&histogram, 86400000 * MS);
    assert_int_equal(histogram.longest_ns, 86400000 * MS);
}

/* `work_ms` is what a frame costs at each level of shedding. Returns how often the level changed.
 */
static int run(xp_load *load, int seconds, const int work_ms[3])
{
    int changes = 0;
    for (int frame = 0; frame < 50 * seconds; frame++) {
        xp_shedding before = load->shedding;
        xp_load_add(load, PERIOD_NS, work_ms[before] * MS, work_ms[before] * MS > PERIOD_NS);
        changes += load->shedding != before;
    }
    return changes;
}

static void work_is_shed_in_order_and_taken_back(void **state)
{
    (void)state;
    xp_load load = {0};
    static const int heavy[] = {21, 21, 21}, light[] = {5, 5, 5};
    run(&load, 1, heavy);
    assert_int_equal(load.shedding, XP_SHED_MULTIVIEW);
    run(&load, 1, heavy);
    assert_int_equal(load.shedding, XP_SHED_OTHER_OUTPUTS);
    assert_false(load.overloaded);
    run(&load, 1, heavy);
    assert_true(load.overloaded);

    run(&load, 6, light);
    assert_false(load.overloaded);
    assert_int_equal(load.shedding, XP_SHED_MULTIVIEW);
    run(&load, 5, light);
    assert_int_equal(load.shedding, XP_SHED_NOTHING);
    assert_float_equal(load.headroom, 0.75, 1e-6);
}

static void one_hiccup_sheds_nothing(void **state)
{
    (void)state;
    xp_load load = {0};
    xp_load_add(&load, PERIOD_NS, 300 * MS, true);
    assert_int_equal(run(&load, 10, (const int[]){5, 5, 5}), 0);
}

static void shedding_does_not_flap(void **state)
{
    (void)state;
    xp_load load = {0};
    static const int only_without_multiview[] = {25, 10, 10};
    run(&load, 600, only_without_multiview);
    /* It tries again every 160 s, and each try is two changes. */
    assert_in_range(run(&load, 1600, only_without_multiview), 2, 20);
}

static double share_worked(int64_t work_ns)
{
    xp_rest rest = {0};
    int64_t start_ns = 5000 * MS, now_ns = start_ns, frames = 2000;
    for (int64_t frame = 1; frame <= frames; frame++) {
        int64_t due_ns = start_ns + frame * PERIOD_NS;
        int64_t rested_ns = xp_rest_after(&rest, now_ns, now_ns + work_ns);
        now_ns = rested_ns > due_ns ? rested_ns : due_ns;
    }
    return (double)(frames * work_ns) / (double)(now_ns - start_ns);
}

static void only_a_loop_that_would_starve_the_machine_is_rested(void **state)
{
    (void)state;
    assert_float_equal(share_worked(17 * MS), 0.85, 1e-6);
    assert_float_equal(share_worked(PERIOD_NS), 8.0 / 9, 0.005);
    assert_float_equal(share_worked(200 * MS), 8.0 / 9, 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_are_within_one_per_cent),
        cmocka_unit_test(work_is_shed_in_order_and_taken_back),
        cmocka_unit_test(one_hiccup_sheds_nothing),
        cmocka_unit_test(shedding_does_not_flap),
        cmocka_unit_test(only_a_loop_that_would_starve_the_machine_is_rested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
