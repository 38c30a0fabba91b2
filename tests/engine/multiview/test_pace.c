#include "engine/multiview/pace.h"
#include "tests/support/unit.h"

#define MS XP_NS_PER_MS
#define PERIOD_NS (20 * MS)

static void a_multiview_that_is_not_kept_waiting_never_rests(void **state)
{
    (void)state;
    assert_int_equal(xp_pace_rest_ns(5 * MS, 5 * MS, PERIOD_NS), 0);
    assert_int_equal(xp_pace_rest_ns(60 * MS, 60 * MS, PERIOD_NS), 0);
    assert_int_equal(xp_pace_rest_ns(20 * MS, 5 * MS, PERIOD_NS), 0);
}

static void load_slows_it_to_four_pictures_a_second_and_no_further(void **state)
{
    (void)state;
    int64_t before_ns = 0;
    for (int64_t took_ns = 5 * MS; took_ns <= 250 * MS; took_ns += MS) {
        int64_t cycle_ns = took_ns + xp_pace_rest_ns(took_ns, 5 * MS, PERIOD_NS);
        assert_in_range(cycle_ns, took_ns >= 60 * MS ? 250 * MS : before_ns, 250 * MS);
        before_ns = cycle_ns;
    }
    assert_int_equal(xp_pace_rest_ns(900 * MS, 5 * MS, PERIOD_NS), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_multiview_that_is_not_kept_waiting_never_rests),
        cmocka_unit_test(load_slows_it_to_four_pictures_a_second_and_no_further),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
