#include "matrix/signal/format.h"
#include "tests/support/unit.h"

static void names_give_the_standard_rasters(void **state)
{
    (void)state;
    static const xp_format standards[] = {
        {"480i59.94", 720, 480, {30000, 1001}, XP_SCAN_BOTTOM_FIRST, {8, 9}},
        {"576i50", 720, 576, {25, 1}, XP_SCAN_TOP_FIRST, {16, 15}},
        {"720p59.94", 1280, 720, {60000, 1001}, XP_SCAN_PROGRESSIVE, {1, 1}},
        {"1080I50", 1920, 1080, {25, 1}, XP_SCAN_TOP_FIRST, {1, 1}},
        {"1080p23.98", 1920, 1080, {24000, 1001}, XP_SCAN_PROGRESSIVE, {1, 1}},
        {"2160p30", 3840, 2160, {30, 1}, XP_SCAN_PROGRESSIVE, {1, 1}},
        {"640x360p12.5", 640, 360, {25, 2}, XP_SCAN_PROGRESSIVE, {1, 1}},
    };
    for (const xp_format *want = standards; want < standards + XP_COUNT_OF(standards); want++) {
        xp_format format;
        assert_int_equal(xp_format_parse(&format, want->name, NULL), 0);
        assert_int_equal(format.width, want->width);
        assert_int_equal(format.height, want->height);
        assert_int_equal(format.scan, want->scan);
        assert_memory_equal(&format.rate, &want->rate, sizeof(xp_ratio));
        assert_memory_equal(&format.pixel_aspect, &want->pixel_aspect, sizeof(xp_ratio));
    }
}

static void widescreen_changes_only_the_pixels_shape(void **state)
{
    (void)state;
    xp_format format;
    assert_int_equal(xp_format_parse(&format, "576i50", NULL), 0);
    xp_format_set_aspect(&format, (xp_ratio){16, 9});
    assert_int_equal(format.width, 720);
    assert_float_equal(xp_format_aspect(&format), 16.0 / 9, 1e-6);
}

static void impossible_formats_are_refused(void **state)
{
    (void)state;
    static const char *const wrong[] = {"",           "1080",       "1080p",        "1081p50",
                                        "1080p0",     "1080p-25",   "1080p1000",    "1080pnan",
                                        "641x360p25", "640x362i50", "8192x4320p25", "1080p50fps",
                                        "1080i25",    "480i29.97"};
    xp_format format;
    for (size_t i = 0; i < XP_COUNT_OF(wrong); i++)
        assert_int_equal(xp_format_parse(&format, wrong[i], NULL), -EINVAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_give_the_standard_rasters),
        cmocka_unit_test(widescreen_changes_only_the_pixels_shape),
        cmocka_unit_test(impossible_formats_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
