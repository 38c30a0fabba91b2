/* A simulated device on a clock of its own, whose chunks arrive with jitter and in bursts. */
#pragma once

#include <math.h>

#include "matrix/signal/sound.h"
#include "tests/support/unit.h"

enum {
    SENDER_CHUNK = 480
};

typedef struct sender {
    double ppm;
    double jitter;      /* seconds either way in each timestamp */
    double transit;     /* seconds that every chunk takes to arrive */
    double burst_every; /* seconds; 0 for never */
    double burst;       /* seconds for which chunks are held up, and stamped as late as they come */
    double lost;        /* seconds of sound that it has skipped */
    int64_t sent;
    uint64_t seed;
} sender;

/* When a sample was made, in seconds. */
static inline double sender_time(const sender *device, double position)
{
    return device->lost + position / (XP_SAMPLE_RATE * (1 + device->ppm / 1e6));
}

/* The next chunk's timestamp, if it has arrived by `now`. */
static inline bool sender_next(sender *device, double now, int64_t *time_ns)
{
    double made = sender_time(device, (double)device->sent);
    double ready = sender_time(device, (double)(device->sent + SENDER_CHUNK));
    double held = device->burst_every ? device->burst - fmod(ready, device->burst_every) : 0;
    if (ready + fmax(held, 0) + device->transit > now)
        return false;
    double error = fmax(held, 0) + random_between(&device->seed, -device->jitter, device->jitter);
    *time_ns = llround((made + error) * 1e9);
    device->sent += SENDER_CHUNK;
    return true;
}
