#include "audio/alsa/coding.h"

#include "tests/support/unit.h"

/* Minus a half, then over full scale, as each format defines them. */
static const struct {
    xp_coding coding;
    uint8_t bytes[8];
} cases[] = {
    {{2, 8, 1, .is_unsigned = true}, {0x40, 0xff}},
    {{2, 16, 2}, {0x00, 0xc0, 0xff, 0x7f}},
    {{2, 16, 2, .big_endian = true}, {0xc0, 0x00, 0x7f, 0xff}},
    {{2, 24, 3}, {0x00, 0x00, 0xc0, 0xff, 0xff, 0x7f}},
    {{2, 24, 3, .big_endian = true}, {0xc0, 0x00, 0x00, 0x7f, 0xff, 0xff}},
    {{2, 24, 4}, {0x00, 0x00, 0xc0, 0xff, 0xff, 0xff, 0x7f, 0x00}},
    {{2, 32, 4}, {0x00, 0x00, 0x00, 0xc0, 0xff, 0xff, 0xff, 0x7f}},
    {{2, 32, 4, .real = true}, {0x00, 0x00, 0x00, 0xbf, 0x00, 0x00, 0x80, 0x3f}},
};

static void every_format_is_written_and_read(void **state)
{
    (void)state;
    for (size_t i = 0; i < XP_COUNT_OF(cases); i++) {
        uint8_t bytes[8] = {0};
        xp_coding_write(&cases[i].coding, bytes, (float[]){-0.5F, 3}, 1);
        assert_memory_equal(bytes, cases[i].bytes, sizeof bytes);
        float back[2];
        xp_coding_read(&cases[i].coding, XP_PICK_DEFAULT, back, cases[i].bytes, 1);
        assert_true(back[0] == -0.5F && back[1] > 0.99F && back[1] <= 1);
    }
}

static void a_mono_card_is_centred_and_gets_the_mean(void **state)
{
    (void)state;
    xp_coding mono = {1, 16, 2};
    float both[2], sum = 0;
    xp_coding_read(&mono, XP_PICK_DEFAULT, both, (uint8_t[]){0x00, 0x40}, 1);
    assert_true(both[0] == 0.5F && both[1] == 0.5F);
    xp_coding_place(&mono, XP_PICK_DEFAULT, &sum, (float[]){0.5F, 0.25F}, 1);
    assert_true(sum == 0.375F);
}

static void channels_are_counted_from_one(void **state)
{
    (void)state;
    xp_pick pick;
    assert_int_equal(xp_pick_parse(&pick, "3", NULL), 0);
    assert_true(pick.left == 2 && pick.right == 2);
    assert_int_equal(xp_pick_parse(&pick, "8, 1", NULL), 0);
    assert_true(pick.left == 7 && pick.right == 0);
    static const char *const wrong[] = {"0", "1,", "1,2,3", "left", "129", "-1", "1.5", "1-6"};
    for (size_t i = 0; i < XP_COUNT_OF(wrong); i++)
        assert_int_equal(xp_pick_parse(&pick, wrong[i], NULL), -EINVAL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_is_written_and_read),
        cmocka_unit_test(a_mono_card_is_centred_and_gets_the_mean),
        cmocka_unit_test(channels_are_counted_from_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
