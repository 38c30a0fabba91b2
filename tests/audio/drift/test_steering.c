/* Lip sync over hours, on a simulated clock. The resampler is reduced to a position that moves at
 * the rate asked for; test_drift shows that the real one does the same. */
#include "audio/drift/steering.h"

#include "tests/audio/drift/sender.h"

#define STRETCH 0.005
#define FRAME 0.02
#define LAG 0.06 /* of a live 50 Hz studio */

typedef struct rig {
    sender device;
    xp_steering steering;
    double position, delay;
    double wander; /* added to the timestamps and taken from the delay */
    int64_t frame;
    /* Since the last call of run. */
    double worst_error, most_waiting, fastest;
} rig;

static void play_stretch(rig *r, double start)
{
    xp_stretch stretch = {llround(start * 1e9), llround((r->delay - r->wander) * 1e9), STRETCH,
                          r->position, (int64_t)r->position + 24};
    xp_drift_course course = xp_steering_steer(&r->steering, &stretch);
    r->position += (double)course.jump;
    double error = start - r->delay - sender_time(&r->device, r->position);
    r->worst_error = fmax(r->worst_error, fabs(error));
    r->fastest = fmax(r->fastest, fabs(course.trim));
    r->position += STRETCH * XP_SAMPLE_RATE * (1 + course.trim);
}

static void run(rig *r, double seconds)
{
    r->worst_error = r->most_waiting = r->fastest = 0;
    for (int64_t end = r->frame + llround(seconds / FRAME); r->frame < end; r->frame++) {
        double now = (double)r->frame * FRAME;
        for (int64_t time_ns; sender_next(&r->device, now, &time_ns);)
            xp_steering_receive(&r->steering, time_ns + llround(r->wander * 1e9), SENDER_CHUNK);
        double waiting = ((double)r->steering.received - r->position) / XP_SAMPLE_RATE;
        r->most_waiting = fmax(r->most_waiting, waiting);
        for (int i = 0; i < 4; i++)
            play_stretch(r, now - LAG + i * STRETCH);
    }
}

static void eight_hours_stay_in_sync(void **state)
{
    (void)state;
    for (int ppm = -200; ppm <= 200; ppm += 400) {
        rig r = {{ppm, .jitter = 0.004, .burst_every = 7.013, .burst = 0.06}, .delay = 0.04};
        run(&r, 20);
        run(&r, 8 * 3600);
        print_message("%+d ppm: lip sync within %.2f ms, at most %.1f ms waiting\n", ppm,
                      r.worst_error * 1e3, r.most_waiting * 1e3);
        assert_true(r.worst_error < 0.005);
        assert_int_equal(r.steering.gaps, 0);
        assert_true(r.most_waiting < LAG + r.delay + 0.005);
        assert_true(fabs(r.steering.servo.drift * 1e6 - ppm) < 30);
    }
}

static void a_clock_far_out_is_followed(void **state)
{
    (void)state;
    rig r = {{-10000, .jitter = 0.001}};
    run(&r, 60);
    run(&r, 60);
    assert_true(r.worst_error < 0.002);
    assert_int_equal(r.steering.gaps, 0);
}

static void sync_returns_after_sound_is_lost(void **state)
{
    (void)state;
    static const double losses[] = {0.008, 0.025, 0.3, 20};
    for (size_t i = 0; i < XP_COUNT_OF(losses); i++) {
        rig r = {{200, .jitter = 0.001}};
        run(&r, 30);
        r.device.lost += losses[i];
        run(&r, losses[i] + 5);
        run(&r, 30);
        assert_true(r.worst_error < 0.005);
        assert_int_equal(r.steering.gaps, losses[i] > 0.015);
        assert_true(r.steering.slack.seconds == 0);
    }
}

/* As after an underrun, which may lose too little to be told from drift. */
static void sync_is_exact_after_an_interruption(void **state)
{
    (void)state;
    rig r = {{200}, .delay = 0.04};
    run(&r, 30);
    r.position -= 0.01 * XP_SAMPLE_RATE;
    xp_steering_interrupt(&r.steering);
    assert_true(xp_steering_gain(&r.steering, (int64_t)r.position) == 0);
    run(&r, 10);
    assert_true(r.worst_error < 0.0005);
    assert_true(r.fastest < 0.0005);
    assert_true(xp_steering_gain(&r.steering, (int64_t)r.position) == 1);
}

static void one_stall_adds_no_delay(void **state)
{
    (void)state;
    rig r = {{100, .jitter = 0.001}};
    run(&r, 30);
    r.device.transit = 0.7;
    run(&r, 0.68);
    r.device.transit = 0;
    run(&r, 0.1);
    run(&r, 30);
    assert_int_equal(r.steering.gaps, 1);
    assert_true(r.worst_error < 0.001);
}

static void sound_that_is_always_late_is_waited_for(void **state)
{
    (void)state;
    rig r = {{100, .transit = 0.3}};
    run(&r, 5);
    int64_t gaps = r.steering.gaps;
    run(&r, 60);
    assert_int_equal(r.steering.gaps, gaps);
    assert_false(r.steering.closing);
    assert_in_range(r.steering.slack.seconds * 1e3, 300 - LAG * 1e3, 320);
    r.device.transit = 0;
    run(&r, 30);
    run(&r, 5);
    assert_true(r.worst_error < 0.001);
}

static void pictures_that_wait_for_late_sound_end_its_slack(void **state)
{
    (void)state;
    rig r = {{100, .transit = 0.3}};
    run(&r, 5);
    assert_true(r.steering.slack.seconds > 0.2);
    r.delay = 0.4;
    run(&r, 0.1);
    run(&r, 30);
    assert_true(r.worst_error < 0.002);
    assert_false(r.steering.closing);
}

/* As when a frame synchroniser repeats a picture. */
static void a_step_in_delay_is_glided_over(void **state)
{
    (void)state;
    rig r = {{200, .jitter = 0.001}};
    run(&r, 30);
    r.delay += 0.04;
    run(&r, 10);
    assert_true(r.fastest < 0.0055);
    run(&r, 10);
    assert_true(r.worst_error < 0.002);
    assert_int_equal(r.steering.gaps, 0);
}

/* As when it slips by several, after a stall on the network. */
static void a_long_step_in_delay_is_taken_at_once(void **state)
{
    (void)state;
    static const double steps[] = {0.06, -0.06, 0.2, -0.2};
    for (size_t i = 0; i < XP_COUNT_OF(steps); i++) {
        rig r = {{200, .jitter = 0.001}, .delay = 0.3};
        run(&r, 30);
        r.delay += steps[i];
        run(&r, 0.1);
        run(&r, 30);
        assert_true(r.worst_error < 0.002);
        assert_int_equal(r.steering.gaps, 1);
        assert_false(r.steering.closing);
    }
}

static void a_wandering_transit_time_moves_nothing(void **state)
{
    (void)state;
    rig r = {{200}, .delay = 0.1};
    run(&r, 30);
    for (int frame = 0; frame < 2000; frame++) {
        r.wander = 0.02 * sin(frame * FRAME / 2);
        run(&r, FRAME);
        assert_true(r.worst_error < 0.001);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(eight_hours_stay_in_sync),
        cmocka_unit_test(a_clock_far_out_is_followed),
        cmocka_unit_test(sync_returns_after_sound_is_lost),
        cmocka_unit_test(sync_is_exact_after_an_interruption),
        cmocka_unit_test(one_stall_adds_no_delay),
        cmocka_unit_test(sound_that_is_always_late_is_waited_for),
        cmocka_unit_test(pictures_that_wait_for_late_sound_end_its_slack),
        cmocka_unit_test(a_step_in_delay_is_glided_over),
        cmocka_unit_test(a_long_step_in_delay_is_taken_at_once),
        cmocka_unit_test(a_wandering_transit_time_moves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
