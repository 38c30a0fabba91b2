#include "audio/limiter.h"

#include <string.h>

#include "audio/samples.h"
#include "tests/audio/tone.h"
#include "tests/support/unit.h"

enum {
    BLOCK = 801,
    LENGTH = 120 * BLOCK,
};

static float in[LENGTH * XP_CHANNELS], out[LENGTH * XP_CHANNELS];

static void limit_all(float threshold)
{
    xp_limiter limiter = {0};
    memcpy(out, in, sizeof out);
    for (int at = 0; at < LENGTH; at += BLOCK)
        xp_limiter_run(&limiter, out + at * XP_CHANNELS, BLOCK, threshold);
}

static void assert_only_delayed_from(int first)
{
    assert_memory_equal(out + (first + XP_LIMITER_DELAY) * XP_CHANNELS, in + first * XP_CHANNELS,
                        xp_samples_size(LENGTH - first - XP_LIMITER_DELAY));
}

static void below_the_threshold_no_bit_changes(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (size_t i = 0; i < XP_COUNT_OF(in); i++)
        in[i] = (float)random_between(&seed, -0.5, 0.5);
    limit_all(0.5F);
    assert_only_delayed_from(0);

    in[1001] = 30;
    limit_all(0.5F);
    assert_only_delayed_from(XP_SAMPLE_RATE / 2);
}

static void nothing_passes_the_threshold(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 40; trial++) {
        uint64_t seed = trial;
        for (size_t i = 0; i < XP_COUNT_OF(in); i++) {
            double reach = random_bits(&seed) % (50 * trial + 1) ? 0.4 : 0.6 + (double)(trial % 5);
            in[i] = (float)random_between(&seed, -reach, reach);
        }
        limit_all(0.5F);
        xp_stereo peak = xp_samples_peak(out, LENGTH);
        assert_true(peak.left <= 0.5F && peak.right <= 0.5F);
        assert_true(fmaxf(peak.left, peak.right) > 0.49F);
    }
}

static void loud_bass_is_turned_down_and_not_distorted(void **state)
{
    (void)state;
    make_sine(in, LENGTH, 0, 40.0 / XP_SAMPLE_RATE, 2);
    limit_all(0.5F);
    for (int i = LENGTH; i < (LENGTH - XP_LIMITER_DELAY) * XP_CHANNELS; i++)
        assert_true(fabsf(out[i + XP_LIMITER_DELAY * XP_CHANNELS] - in[i] / 4) < 1e-5F);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(below_the_threshold_no_bit_changes),
        cmocka_unit_test(nothing_passes_the_threshold),
        cmocka_unit_test(loud_bass_is_turned_down_and_not_distorted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
