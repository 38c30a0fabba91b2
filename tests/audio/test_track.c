#include "audio/track.h"

#include "tests/support/unit.h"

enum {
    KEPT = 100,
    LENGTH = 20000,
    RUN_MAX = 130,
};

/* Against a plain array that forgets nothing, with gaps, overwriting and runs that wrap. */
static void it_reads_back_what_is_still_kept(void **state)
{
    (void)state;
    static float all[(LENGTH + 2 * RUN_MAX) * XP_CHANNELS];
    xp_track track;
    assert_int_equal(xp_track_init(&track, KEPT), 0);
    uint64_t seed = 5;
    for (int now = 0, end = 0; now < LENGTH; now += (int)(random_bits(&seed) % RUN_MAX)) {
        float samples[RUN_MAX * XP_CHANNELS], back[RUN_MAX * XP_CHANNELS] = {0};
        int count = 1 + (int)(random_bits(&seed) % RUN_MAX);
        for (int i = 0; i < count * XP_CHANNELS; i++)
            all[now * XP_CHANNELS + i] = samples[i] = (float)random_between(&seed, -1, 1);
        xp_track_write(&track, (xp_sound_block){samples, count, now});
        end = now + count > end ? now + count : end;

        int first = now + RUN_MAX - (int)(random_bits(&seed) % (3 * RUN_MAX));
        xp_track_read(&track, back, RUN_MAX, first);
        for (int i = 0; i < RUN_MAX; i++) {
            bool kept = first + i >= 0 && first + i >= end - KEPT;
            assert_true(back[2 * i + 1] == (kept ? all[2 * (first + i) + 1] : 0));
        }
    }
    xp_track_release(&track);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_reads_back_what_is_still_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
