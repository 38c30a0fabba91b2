/* A critically damped proportional and integral loop behind one low-pass stage. It starts quick, to
 * pull in, and slows as it stays in step, so that a jittery reference does not shake the studio. */
#include "engine/sync/generator.h"

#include <math.h>

#define QUICK_S 2.0 /* the loop's time constants */
#define SLOW_S 16.0
#define LOCKED_AFTER_S 1.0
#define SILENCE_NS XP_NS_PER_SECOND
#define PER_MILLION 1e-6

static double limit(double value, double bound)
{
    return fmax(-bound, fmin(value, bound));
}

void xp_generator_start(xp_generator *generator, xp_ratio rate, int64_t first_due_ns)
{
    *generator = (xp_generator){.standard_ns = XP_NS_PER_SECOND / xp_ratio_value(rate),
                                .due_ns = first_due_ns};
}

static bool is_following(const xp_generator *generator)
{
    return generator->lock == XP_LOCK_LOCKING || generator->lock == XP_LOCK_LOCKED;
}

static double time_constant_s(const xp_generator *generator)
{
    return fmin(fmax(generator->steady_s / 4, QUICK_S), SLOW_S);
}

static void judge_lock(xp_generator *generator, double spacing_ns, double elapsed_s)
{
    /* It is twice as hard to gain lock as to keep it. */
    double window_ns = spacing_ns / (generator->lock == XP_LOCK_LOCKED ? 8 : 16);
    bool in_step = fabs(generator->error_ns) < window_ns;
    generator->steady_s = in_step ? generator->steady_s + elapsed_s : 0;
    generator->lock = generator->steady_s >= LOCKED_AFTER_S ? XP_LOCK_LOCKED : XP_LOCK_LOCKING;
}

static void hear(xp_generator *generator, const xp_mark *mark)
{
    double offset_ns = remainder((double)(mark->time_ns - generator->due_ns),
                                 mark->spacing_ns * (1 + generator->stretch));
    if (!is_following(generator)) {
        generator->bias_ns = mark->any_phase ? offset_ns : 0;
        generator->error_ns = offset_ns - generator->bias_ns;
        generator->steady_s = 0;
        generator->heard_ns = generator->due_ns;
    }
    double elapsed_s = (double)(generator->due_ns - generator->heard_ns) / XP_NS_PER_SECOND;
    generator->heard_ns = generator->due_ns;

    /* Phase is a circle, so each reading counts the short way round from the estimate. */
    double surprise_ns =
        remainder(offset_ns - generator->bias_ns - generator->error_ns, mark->spacing_ns);
    double weight = fmin(4 * elapsed_s / time_constant_s(generator), 1);
    generator->error_ns = remainder(generator->error_ns + weight * surprise_ns, mark->spacing_ns);
    judge_lock(generator, mark->spacing_ns, elapsed_s);
}

/* How much longer than the standard this frame is to be, as a share. */
static double steer(xp_generator *generator)
{
    if (!is_following(generator))
        return generator->stretch;
    double constant_ns = time_constant_s(generator) * XP_NS_PER_SECOND;
    double push = generator->error_ns / constant_ns;
    double wanted = generator->stretch + push;
    /* While the slew is at its limit the error says nothing of the reference's rate. */
    if (fabs(wanted) < XP_SLEW_PPM * PER_MILLION)
        generator->stretch =
            limit(generator->stretch + push * generator->standard_ns / (4 * constant_ns),
                  XP_PULL_PPM * PER_MILLION);
    return limit(wanted, XP_SLEW_PPM * PER_MILLION);
}

static void advance(xp_generator *generator, double ns)
{
    double whole_ns;
    generator->fraction_ns = modf(generator->fraction_ns + ns, &whole_ns);
    generator->due_ns += (int64_t)whole_ns;
}

xp_slot xp_generator_next(xp_generator *generator, const xp_mark *mark)
{
    if (mark)
        hear(generator, mark);
    else if (is_following(generator) && generator->due_ns - generator->heard_ns > SILENCE_NS)
        generator->lock = XP_LOCK_HOLDOVER;

    int64_t due_ns = generator->due_ns;
    advance(generator, generator->standard_ns * (1 + steer(generator)));
    return (xp_slot){due_ns, generator->due_ns - due_ns};
}

int64_t xp_generator_skip_to(xp_generator *generator, int64_t now_ns)
{
    double period_ns = generator->standard_ns * (1 + generator->stretch);
    double periods = fmax(floor((double)(now_ns - generator->due_ns) / period_ns), 0);
    int64_t before_ns = generator->due_ns;
    advance(generator, periods * period_ns);
    generator->heard_ns += generator->due_ns - before_ns;
    return (int64_t)periods;
}
