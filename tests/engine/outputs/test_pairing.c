#include "tests/support/unit.h"

#include "engine/outputs/pairing.h"

enum {
    LAG_FRAMES = 3
};

static const xp_ratio rate = {30000, 1001};

static xp_sound_block span_of(int64_t frame)
{
    int64_t first = xp_frame_start_sample(rate, frame);
    return (xp_sound_block){NULL, (int)(xp_frame_start_sample(rate, frame + 1) - first), first};
}

/* Each sample's value is its own number. */
static void hear(xp_pairing *pairing, xp_sound_block block)
{
    static float samples[XP_SAMPLES_PER_FRAME_MAX * XP_CHANNELS];
    for (int i = 0; i < block.count * XP_CHANNELS; i++) {
        int64_t number = block.first_sample + i / XP_CHANNELS;
        samples[i] = (float)number;
    }
    block.samples = samples;
    xp_pairing_hear(pairing, block);
}

static int64_t take_all(xp_pairing *pairing, int64_t frame, bool now)
{
    for (const xp_pair *pair; (pair = xp_pairing_take(pairing, now)); frame++) {
        xp_sound_block own = span_of(frame);
        assert_int_equal(pair->parcel.frame, frame);
        for (int i = 0; i < own.count * XP_CHANNELS; i++)
            assert_int_equal(pair->samples[i], own.first_sample + i / XP_CHANNELS);
    }
    return frame;
}

static void each_frame_gets_its_own_samples_whatever_the_lag(void **state)
{
    (void)state;
    static const int lags[] = {0, 1, 240, 1602, 4000};
    for (size_t i = 0; i < XP_COUNT_OF(lags); i++) {
        xp_pairing pairing;
        assert_int_equal(xp_pairing_create(&pairing, rate, true, LAG_FRAMES), 0);
        int64_t next = 7;
        for (int64_t frame = 7; frame < 30; frame++) {
            xp_sound_block block = span_of(frame);
            xp_pairing_add(&pairing, 7, &(xp_parcel){frame, .sound = block});
            block.first_sample -= lags[i];
            hear(&pairing, block);
            next = take_all(&pairing, next, false);
            assert_true(lags[i] || next == frame + 1);
        }
        hear(&pairing, (xp_sound_block){NULL, lags[i], span_of(30).first_sample - lags[i]});
        assert_int_equal(take_all(&pairing, next, true), 30);
        xp_pairing_destroy(&pairing);
    }
}

static void pictures_do_not_wait_for_ever(void **state)
{
    (void)state;
    xp_pairing pairing;
    assert_int_equal(xp_pairing_create(&pairing, rate, true, LAG_FRAMES), 0);
    xp_frame picture = {.references = LAG_FRAMES + 1};
    for (int frame = 0; frame < LAG_FRAMES + 1; frame++) {
        assert_null(xp_pairing_take(&pairing, false));
        xp_pairing_add(&pairing, 0, &(xp_parcel){frame, .picture = &picture, span_of(frame)});
    }
    assert_non_null(xp_pairing_take(&pairing, false));
    xp_pairing_destroy(&pairing);
    assert_int_equal(picture.references, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_frame_gets_its_own_samples_whatever_the_lag),
        cmocka_unit_test(pictures_do_not_wait_for_ever),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
