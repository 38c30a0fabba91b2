/* EBU R 128 loudness and true peak, by libebur128, in memory that does not grow over a long show.
 * The caller owns it. One thread measures, and never the live frame thread; any thread may read or
 * reset it without waiting. */
#pragma once

typedef struct xp_loudness xp_loudness;

/* XP_SILENCE_DB stands for silence. */
typedef struct xp_loudness_reading {
    double integrated, short_term, momentary; /* LUFS */
    double range;                             /* LU */
    double true_peak;                         /* dBTP, the greatest so far */
} xp_loudness_reading;

/* The reading is renewed after every `interval` samples. NULL when out of memory. */
xp_loudness *xp_loudness_create(int interval);

void xp_loudness_destroy(xp_loudness **loudness);

void xp_loudness_measure(xp_loudness *loudness, const float *samples, int count);

/* The measuring thread. Renews the reading now. */
void xp_loudness_renew(xp_loudness *loudness);

/* Starts afresh with the next samples. */
void xp_loudness_reset(xp_loudness *loudness);

xp_loudness_reading xp_loudness_read(const xp_loudness *loudness);
