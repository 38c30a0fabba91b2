#include "engine/multiview/pace.h"

#define REST_PER_WAIT 8

int64_t xp_pace_rest_ns(int64_t took_ns, int64_t worked_ns, int64_t period_ns)
{
    /* Even with time to spare, it may be put aside for the drawing of one frame. */
    int64_t rest_ns = REST_PER_WAIT * (took_ns - worked_ns - period_ns);
    if (rest_ns > XP_PACE_SLOWEST_NS - took_ns)
        rest_ns = XP_PACE_SLOWEST_NS - took_ns;
    return rest_ns > 0 ? rest_ns : 0;
}
