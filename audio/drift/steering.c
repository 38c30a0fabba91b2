#include "audio/drift/steering.h"

#include <math.h>

#include "audio/samples.h"

#define ERROR_MAX 0.015 /* seconds; more is taken for a stray timestamp, or for lost sound */
#define ASTRAY_MAX 0.5  /* seconds for which the timestamps must insist before they are obeyed */
/* A slip of one picture is glided over. Any more would be seen to be out of sync, and for long. */
#define GLIDE_MAX 0.05

enum {
    RESERVE = XP_RAMP_SAMPLES + 16 /* always in hand to fade out with, at the greatest trim */
};

static double to_seconds(int64_t ns)
{
    return (double)ns / XP_NS_PER_SECOND;
}

void xp_steering_receive(xp_steering *steering, int64_t time_ns, int count)
{
    if (steering->started)
        xp_slack_note(&steering->slack, to_seconds(steering->needed_ns - time_ns));
    steering->stamp_ns = time_ns;
    steering->stamp_position = steering->received;
    steering->received += count;
    steering->fresh = true;
}

/* Seconds by which play is behind, if the latest timestamp is right. */
static double measure(const xp_steering *steering, const xp_stretch *stretch)
{
    double since_stamp = to_seconds(stretch->start_ns - steering->stamp_ns) - steering->delay.value;
    return since_stamp - (stretch->position - (double)steering->stamp_position) / XP_SAMPLE_RATE;
}

static void fade_out(xp_steering *steering, int64_t fed)
{
    if (steering->closing)
        return;
    steering->closing = true;
    steering->closes = fed + XP_RAMP_SAMPLES;
    if (steering->closes > steering->received)
        steering->closes = steering->received;
    steering->gaps += fed > steering->opens;
}

/* In silence a jump costs nothing. Returns it. */
static int64_t rejoin(xp_steering *steering, const xp_stretch *stretch, double delay)
{
    int64_t jump = 0;
    steering->delay = (xp_glide){delay};
    double error = measure(steering, stretch);
    if (!steering->started || fabs(error) > ERROR_MAX) {
        jump = llround(error * XP_SAMPLE_RATE);
        xp_servo_restart(&steering->servo);
    }
    /* Never before `closes`: nothing is heard twice. */
    int64_t fed = stretch->fed + jump;
    steering->opens = fed > steering->closes ? fed : steering->closes;
    steering->started = true;
    steering->closing = steering->fresh = false;
    steering->astray = 0;
    return jump;
}

/* When a network's transit time wanders, the timestamps move one way and the delay the other, and
 * the sound should not move at all. So a change of delay that cancels the error needs no glide. */
static void offset_wander(xp_steering *steering, const xp_stretch *stretch, double delay)
{
    double error = measure(steering, stretch), change = delay - steering->delay.value;
    if (error * change > 0)
        steering->delay.value += copysign(fmin(fabs(error), fabs(change)), change);
}

/* The error for the servo. Without a believable new timestamp it is as it was. */
static double judge(xp_steering *steering, const xp_stretch *stretch)
{
    double error = measure(steering, stretch);
    bool fresh = steering->fresh;
    steering->fresh = false;
    if (fabs(error) <= ERROR_MAX) {
        steering->astray = 0;
        return error;
    }
    if (steering->astray * error < 0)
        steering->astray = 0;
    steering->astray += copysign(stretch->seconds, error);
    if (fresh && fabs(steering->astray) > ASTRAY_MAX)
        fade_out(steering, stretch->fed);
    return steering->servo.smooth[0];
}

xp_drift_course xp_steering_steer(xp_steering *steering, const xp_stretch *stretch)
{
    xp_slack_step(&steering->slack, stretch->seconds, to_seconds(stretch->delay_ns));
    double delay = to_seconds(stretch->delay_ns) + steering->slack.seconds;
    xp_drift_course course = {.trim = steering->servo.drift};
    if (steering->started && (!steering->closing || stretch->fed < steering->closes)) {
        offset_wander(steering, stretch, delay);
        if (fabs(delay - steering->delay.value) > GLIDE_MAX)
            fade_out(steering, stretch->fed);
        course.trim = xp_servo_step(&steering->servo, judge(steering, stretch), stretch->seconds);
        xp_glide_step(&steering->delay, delay, stretch->seconds);
        course.trim -= steering->delay.speed;
    } else if (steering->fresh) {
        course.jump = rejoin(steering, stretch, delay);
    }

    double wanted = stretch->seconds * XP_SAMPLE_RATE + RESERVE;
    if (steering->started && (double)(steering->received - stretch->fed - course.jump) < wanted)
        fade_out(steering, stretch->fed + course.jump);
    double ahead = ((double)stretch->fed - stretch->position + wanted) / XP_SAMPLE_RATE;
    steering->needed_ns = stretch->start_ns + llround(ahead * XP_NS_PER_SECOND);
    return course;
}

void xp_steering_interrupt(xp_steering *steering)
{
    steering->started = steering->fresh = false;
}

float xp_steering_gain(const xp_steering *steering, int64_t position)
{
    float gain = steering->started ? xp_samples_ramp(position - steering->opens) : 0;
    return steering->closing ? gain * xp_samples_ramp(steering->closes - position) : gain;
}
