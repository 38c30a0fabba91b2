/* Limits how much work one peer can ask for, as a bucket of tokens that refills steadily. Embedded
 * in its owner, and full when zeroed. The time is an argument; cannot fail. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define XP_THROTTLE_RATE 1000 /* tokens a second; a command costs one */
#define XP_THROTTLE_BURST 250

typedef struct xp_throttle {
    uint64_t full_at_ms;
} xp_throttle;

static inline bool xp_throttle_allows(const xp_throttle *throttle, uint64_t now_ms)
{
    return throttle->full_at_ms < now_ms + XP_THROTTLE_BURST * 1000 / XP_THROTTLE_RATE;
}

/* May run into debt, for work whose cost is known only afterwards. */
static inline void xp_throttle_spend(xp_throttle *throttle, uint64_t now_ms, unsigned tokens)
{
    if (throttle->full_at_ms < now_ms)
        throttle->full_at_ms = now_ms;
    throttle->full_at_ms += tokens * 1000 / XP_THROTTLE_RATE;
}
