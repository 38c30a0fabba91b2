#include "matrix/signal/test_line.h"

#include <math.h>
#include <stddef.h>

#define SLOW_EDGE_US 0.4 /* of chroma, and of a packet of sine waves */

enum shape {
    END,
    BAR,    /* from `at` to `until` */
    PULSE,  /* sine-squared, centred on `at` and `until` wide at half height */
    PACKET, /* a sine wave from `at` to `until`, with `luma` as its peak */
};

struct element {
    enum shape shape;
    double at, until; /* in microseconds */
    double luma, chroma;
    double mhz;
};

struct xp_test_line {
    int number;
    double edge_us, chroma_degrees;
    const struct element *elements;
};

static const struct element line_17[] = {
    {BAR, 12, 22, 1},   {PULSE, 26, 0.2, 1}, {PULSE, 32, 2, 0.5, 0.5},
    {BAR, 40, 62, 0.2}, {BAR, 44, 62, 0.2},  {BAR, 48, 62, 0.2},
    {BAR, 52, 62, 0.2}, {BAR, 56, 62, 0.2},  {END},
};

static const struct element line_18[] = {
    {BAR, 12, 62, 0.5},
    {BAR, 12, 16, 0.3},
    {BAR, 16, 20, -0.3},
    {PACKET, 24, 28, 0.3, .mhz = 0.5},
    {PACKET, 30, 35, 0.3, .mhz = 1},
    {PACKET, 36, 41, 0.3, .mhz = 2},
    {PACKET, 42, 47, 0.3, .mhz = 4},
    {PACKET, 48, 53, 0.3, .mhz = 4.8},
    {PACKET, 54, 59, 0.3, .mhz = 5.8},
    {END},
};

static const struct element line_330[] = {
    {BAR, 12, 22, 1},   {PULSE, 26, 0.2, 1}, {BAR, 30, 60, 0, 0.2},
    {BAR, 40, 62, 0.2}, {BAR, 44, 62, 0.2},  {BAR, 48, 62, 0.2},
    {BAR, 52, 62, 0.2}, {BAR, 56, 62, 0.2},  {END},
};

static const struct element line_331[] = {
    {BAR, 12, 62, 0.5},    {BAR, 14, 28, 0, 0.1}, {BAR, 18, 28, 0, 0.2},
    {BAR, 22, 28, 0, 0.2}, {BAR, 34, 60, 0, 0.3}, {END},
};

/* NTC-7 counts in 128ths of a line from the rise of the bar. */
#define AT(units) ((24 + (units)) * 858 / XP_SD_PIXELS_PER_US / 128)

static const struct element composite[] = {
    {BAR, AT(0), AT(36), 1},         {PULSE, AT(44), 0.25, 1},
    {PULSE, AT(51), 1.57, 0.5, 0.5}, {BAR, AT(60), AT(98), 0, 0.2},
    {BAR, AT(68), AT(100), 0.18},    {BAR, AT(74), AT(100), 0.18},
    {BAR, AT(80), AT(100), 0.18},    {BAR, AT(86), AT(100), 0.18},
    {BAR, AT(92), AT(100), 0.18},    {END},
};

static const struct element combination[] = {
    {BAR, AT(0), AT(100), 0.5},
    {BAR, AT(0), AT(8), 0.5},
    {PACKET, AT(12), AT(12) + 4, 0.25, .mhz = 0.5},
    {PACKET, AT(24), AT(24) + 3, 0.25, .mhz = 1},
    {PACKET, AT(32), AT(32) + 3, 0.25, .mhz = 2},
    {PACKET, AT(40), AT(40) + 3, 0.25, .mhz = 3},
    {PACKET, AT(48), AT(48) + 11 / 3.58, 0.25, .mhz = 3.58},
    {PACKET, AT(56), AT(56) + 13 / 4.2, 0.25, .mhz = 4.2},
    {BAR, AT(68), AT(96), 0, 0.1},
    {BAR, AT(76), AT(96), 0, 0.1},
    {BAR, AT(84), AT(96), 0, 0.2},
    {END},
};

static const xp_test_line j63[XP_TEST_SIGNAL_COUNT] = {
    {17, 0.2, 60, line_17},
    {18, 0.2, 60, line_18},
    {330, 0.2, 60, line_330},
    {331, 0.2, 60, line_331},
};

static const xp_test_line ntc7[] = {{17, 0.25, 180, composite}, {280, 0.25, 90, combination}};

const xp_test_line *xp_test_line_for(const xp_line_standard *standard, xp_test_signal signal)
{
    return standard->lines == 625 ? &j63[signal] : &ntc7[signal % 2];
}

const xp_test_line *xp_test_line_on(const xp_line_standard *standard, int line)
{
    for (xp_test_signal signal = 0; signal < XP_TEST_SIGNAL_COUNT; signal++)
        if (xp_test_line_for(standard, signal)->number == line)
            return xp_test_line_for(standard, signal);
    return NULL;
}

static double height(const struct element *element, double time_us, double edge_us)
{
    double since_us = time_us - element->at;
    if (element->shape == PULSE)
        return fabs(since_us) < element->until ? (1 + cos(M_PI * since_us / element->until)) / 2
                                               : 0;
    if (since_us < -SLOW_EDGE_US || time_us > element->until + SLOW_EDGE_US)
        return 0;
    if (element->shape == PACKET || element->chroma > 0)
        edge_us = SLOW_EDGE_US;
    double gate = xp_edge_rise(since_us, edge_us) - xp_edge_rise(time_us - element->until, edge_us);
    return element->shape == PACKET ? gate * sin(2 * M_PI * element->mhz * since_us) : gate;
}

xp_yuv xp_test_line_at(const xp_test_line *line, double time_us)
{
    double luma = 0, chroma = 0, angle = line->chroma_degrees * M_PI / 180;
    for (const struct element *element = line->elements; element->shape != END; element++) {
        double share = height(element, time_us, line->edge_us);
        luma += share * element->luma;
        chroma += share * element->chroma;
    }
    return chroma > 0 ? (xp_yuv){luma, chroma * cos(angle), chroma * sin(angle)} : (xp_yuv){luma};
}
