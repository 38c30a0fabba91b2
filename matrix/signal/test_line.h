/* The test lines of ITU-T J.63 (625 lines) and NTC-7 (525 lines), as functions of time. The encoder
 * inserts them in the field interval, and the test sources fill a picture with them. Static data
 * and pure functions; any thread. */
#pragma once

#include "matrix/signal/line_standard.h"

typedef enum xp_test_signal {
    XP_TEST_PULSE_AND_BAR,
    XP_TEST_MULTIBURST,
    XP_TEST_STAIRCASE,
    XP_TEST_CHROMA_BARS,
    XP_TEST_SIGNAL_COUNT,
} xp_test_signal;

typedef struct xp_test_line xp_test_line;

/* Shares of the way from the line's base to white. */
typedef struct xp_yuv {
    double y, u, v;
} xp_yuv;

/* NTC-7 has two lines only, and each serves for two of the signals. */
const xp_test_line *xp_test_line_for(const xp_line_standard *standard, xp_test_signal signal);

/* The one that belongs on a line of the field interval, or NULL. */
const xp_test_line *xp_test_line_on(const xp_line_standard *standard, int line);

xp_yuv xp_test_line_at(const xp_test_line *line, double time_us);
