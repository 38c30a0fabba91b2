#include "matrix/signal/timecode.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LATEST_FRAME 1e12

static int nominal_rate(xp_ratio rate)
{
    return (rate.num + rate.den - 1) / rate.den;
}

bool xp_timecode_can_drop(xp_ratio rate)
{
    return rate.den == 1001 && rate.num % 30000 == 0;
}

/* Numbers skipped at the start of each minute but every tenth. */
static int numbers_dropped(xp_ratio rate)
{
    return xp_timecode_can_drop(rate) ? nominal_rate(rate) / 15 : 0;
}

void xp_timecode_format(char out[XP_TIMECODE_SIZE], xp_ratio rate, int64_t frame)
{
    int per_second = nominal_rate(rate), dropped = numbers_dropped(rate);
    int per_minute = 60 * per_second - dropped, per_ten = 10 * per_minute + dropped;
    int64_t within = frame % per_ten;
    int64_t short_minutes = frame / per_ten * 9 + (within - dropped) / per_minute;
    uint64_t count = (uint64_t)(frame + dropped * short_minutes);
    uint64_t seconds = count / (unsigned)per_second;
    snprintf(out, XP_TIMECODE_SIZE, "%02u:%02u:%02u%c%02u", (unsigned)(seconds / 3600 % 24),
             (unsigned)(seconds / 60 % 60), (unsigned)(seconds % 60), dropped ? ';' : ':',
             (unsigned)(count % (unsigned)per_second % 1000));
}

static bool split_timecode(const char *text, int parts[4], bool *drop_frame)
{
    for (int i = 0; i < 4; i++) {
        size_t digits = strspn(text, "0123456789");
        if (digits < 1 || digits > 3)
            return false;
        parts[i] = (int)strtol(text, NULL, 10);
        text += digits;
        if (i < 3 && *text != ':' && *text != ';')
            return false;
        *drop_frame |= *text == ';';
        text += i < 3;
    }
    return !*text;
}

static int count_timecode(const char *text, const int parts[4], bool drop_frame, xp_ratio rate,
                          int64_t *frame, xp_error *err)
{
    int per_second = nominal_rate(rate), dropped = drop_frame ? numbers_dropped(rate) : 0;
    if (parts[1] > 59 || parts[2] > 59 || parts[3] >= per_second)
        return xp_fail(err, -EINVAL, "%s: minutes and seconds go up to 59, and frames to %d", text,
                       per_second - 1);
    if (drop_frame && !dropped)
        return xp_fail(err, -EINVAL, "%s: only 29.97 and 59.94 Hz drop frames; use colons", text);
    if (parts[1] % 10 && parts[2] == 0 && parts[3] < dropped)
        return xp_fail(err, -EINVAL, "%s is skipped in drop-frame; that minute starts at ;%02d",
                       text, dropped);
    int64_t minutes = parts[0] * 60 + parts[1];
    *frame = (minutes * 60 + parts[2]) * per_second + parts[3] - dropped * (minutes - minutes / 10);
    return 0;
}

int xp_timecode_parse(const char *text, xp_ratio rate, int64_t *frame, xp_error *err)
{
    int parts[4];
    bool drop_frame = false;
    if (split_timecode(text, parts, &drop_frame))
        return count_timecode(text, parts, drop_frame, rate, frame, err);

    char *unit;
    double number = strtod(text, &unit);
    bool plain = unit > text && unit == text + strspn(text, "0123456789.");
    bool seconds = strcasecmp(unit + strspn(unit, " "), "s") == 0;
    if (seconds)
        number = round(number * xp_ratio_value(rate));
    if (!plain || (*unit && !seconds) || number != floor(number) || number > LATEST_FRAME)
        return xp_fail(err, -EINVAL,
                       "'%s' is not a time; write a frame number (125), seconds (2.5s) or a "
                       "timecode (00:00:05:00)",
                       text);
    *frame = (int64_t)number;
    return 0;
}
