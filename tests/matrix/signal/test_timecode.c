#include <stdio.h>

#include "matrix/signal/timecode.h"
#include "tests/support/unit.h"

static const xp_ratio pal = {25, 1}, ntsc = {30000, 1001}, ntsc_double = {60000, 1001};

static int64_t parsed(const char *text, xp_ratio rate)
{
    int64_t frame;
    return xp_timecode_parse(text, rate, &frame, NULL) < 0 ? -1 : frame;
}

/* Counts as SMPTE ST 12-1 words it: every label in turn, but for the first few of each minute that
 * is not a tenth. Returns the frames in the hour. */
static int64_t count_an_hour(xp_ratio rate, int per_second, int dropped)
{
    int64_t frame = 0;
    for (int second = 0; second < 3600; second++) {
        bool drops = second % 60 == 0 && second % 600 != 0;
        for (int number = drops ? dropped : 0; number < per_second; number++, frame++) {
            char expected[32], text[XP_TIMECODE_SIZE];
            snprintf(expected, sizeof expected, "00:%02d:%02d%c%02d", second / 60, second % 60,
                     dropped ? ';' : ':', number);
            xp_timecode_format(text, rate, frame);
            assert_string_equal(text, expected);
            assert_int_equal(parsed(text, rate), frame);
        }
    }
    return frame;
}

static void every_frame_of_an_hour_has_the_standard_label(void **state)
{
    (void)state;
    assert_int_equal(count_an_hour(pal, 25, 0), 90000);
    assert_int_equal(count_an_hour(ntsc, 30, 2), 107892);
    assert_int_equal(count_an_hour(ntsc_double, 60, 4), 215784);
    assert_int_equal(count_an_hour((xp_ratio){24000, 1001}, 24, 0), 86400);
}

static void timecode_wraps_at_a_day(void **state)
{
    (void)state;
    char text[XP_TIMECODE_SIZE];
    xp_timecode_format(text, ntsc, 24 * 107892 - 1);
    assert_string_equal(text, "23:59:59;29");
    xp_timecode_format(text, ntsc, 24 * 107892);
    assert_string_equal(text, "00:00:00;00");
}

static void frames_and_seconds_are_times_too(void **state)
{
    (void)state;
    assert_int_equal(parsed("125", pal), 125);
    assert_int_equal(parsed("2.4s", pal), 60);
    assert_int_equal(parsed("100s", ntsc), 2997);
    assert_int_equal(parsed("00:01:00:00", ntsc), 1800);
}

static void what_is_not_a_time_is_refused(void **state)
{
    (void)state;
    static const char *const wrong[] = {
        "",     "-1",    "2.5",         "1e3",         "0x10",        "nan",
        "5min", "12:00", "00:00:00:25", "00:60:00:00", "00:00:01;00", "99999999999999999999"};
    for (size_t i = 0; i < XP_COUNT_OF(wrong); i++)
        assert_int_equal(parsed(wrong[i], pal), -1);
    assert_int_equal(parsed("00:01:00;01", ntsc), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_frame_of_an_hour_has_the_standard_label),
        cmocka_unit_test(timecode_wraps_at_a_day),
        cmocka_unit_test(frames_and_seconds_are_times_too),
        cmocka_unit_test(what_is_not_a_time_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
