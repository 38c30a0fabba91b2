#include "audio/loudness.h"

#include <ebur128.h>

#include "tests/audio/tone.h"
#include "tests/support/unit.h"

enum {
    PIECE = 480,
    PIECES_A_SECOND = XP_SAMPLE_RATE / PIECE,
};

static double ask(ebur128_state *plain, int (*question)(ebur128_state *, double *))
{
    double answer;
    assert_int_equal(question(plain, &answer), EBUR128_SUCCESS);
    return answer;
}

/* Against the library given every sample. Short bursts show where the blocks fall. */
static void passing_over_silence_changes_no_reading(void **state)
{
    (void)state;
    static const struct {
        double seconds, amplitude;
    } passages[] = {{1.23, 0}, {0.25, 0.5}, {9.57, 0}, {0.33, 0.1}, {5.04, 0}, {0.12, 0.3}};
    xp_loudness *loudness = xp_loudness_create(XP_SAMPLE_RATE);
    ebur128_state *plain = ebur128_init(XP_CHANNELS, XP_SAMPLE_RATE,
                                        EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_HISTOGRAM);
    for (size_t i = 0; i < XP_COUNT_OF(passages); i++) {
        float samples[PIECE * XP_CHANNELS];
        make_sine(samples, PIECE, 0, 1000.0 / XP_SAMPLE_RATE, passages[i].amplitude);
        for (long left = lround(passages[i].seconds * PIECES_A_SECOND); left > 0; left--) {
            xp_loudness_measure(loudness, samples, PIECE);
            ebur128_add_frames_float(plain, samples, PIECE);
        }
        if (passages[i].amplitude == 0)
            continue;
        xp_loudness_renew(loudness);
        xp_loudness_reading reading = xp_loudness_read(loudness);
        assert_float_equal(reading.integrated, ask(plain, ebur128_loudness_global), 1e-4);
        assert_float_equal(reading.short_term, ask(plain, ebur128_loudness_shortterm), 1e-4);
        assert_float_equal(reading.range, ask(plain, ebur128_loudness_range), 1e-4);
    }
    ebur128_destroy(&plain);
    xp_loudness_destroy(&loudness);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(passing_over_silence_changes_no_reading)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
