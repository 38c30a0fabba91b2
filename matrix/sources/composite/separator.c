#include "matrix/sources/composite/separator.h"

#include <math.h>
#include <stdlib.h>

enum {
    SMOOTHING = 8,     /* samples that are averaged, to keep chroma and noise from the slicer */
    PULSES_MAX = 2048, /* three frames' worth */
    SYNC_MIN = 512,    /* the smallest sync that is believed, about 15 mV */
    BIN = 16,          /* levels to a bin of the histogram */
    BINS = 65536 / BIN,
};

struct pulse {
    double start, width;
};

struct train {
    struct pulse pulses[PULSES_MAX];
    int count;
    double line_length;
};

enum pulse_kind {
    EQUALISING,
    LINE_SYNC,
    BROAD,
};

static int window_sum(const int16_t *samples)
{
    int sum = 0;
    for (int i = 0; i < SMOOTHING; i++)
        sum += samples[i];
    return sum;
}

/* Whatever the picture, a waveform spends its lowest 8% at sync tip and its next 10% at blanking.
 * Returns the height of the sync. */
static int find_slice(const int16_t *samples, int count, int *slice)
{
    int histogram[BINS] = {0}, total = 0;
    for (int i = 0; i + SMOOTHING <= count; i += 23, total++)
        histogram[(window_sum(samples + i) / SMOOTHING + 32768) / BIN]++;
    int tip = 0, blanking = 0;
    for (int bin = 0, below = 0; bin < BINS; below += histogram[bin++]) {
        if (below <= total * 0.03)
            tip = bin * BIN + BIN / 2 - 32768;
        if (below <= total * 0.145)
            blanking = bin * BIN + BIN / 2 - 32768;
    }
    *slice = (tip + blanking) / 2;
    return blanking - tip;
}

/* Smoothing turns each edge into a ramp, so a straight line between samples finds its middle. */
static void find_pulses(struct train *train, const int16_t *samples, int count, int slice)
{
    int level = slice * SMOOTHING, sum = window_sum(samples);
    double start = 0;
    train->count = 0;
    for (int i = 0; i + SMOOTHING < count && train->count < PULSES_MAX; i++) {
        int before = sum;
        sum += samples[i + SMOOTHING] - samples[i];
        if ((sum < level) == (before < level))
            continue;
        double crossing = i + (SMOOTHING - 1) / 2.0 + (double)(level - before) / (sum - before);
        if (sum < level)
            start = crossing;
        else if (crossing - start > 2 * SMOOTHING)
            train->pulses[train->count++] = (struct pulse){start, crossing - start};
    }
}

static int by_size(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* The usual spacing of the pulses, if most of them keep to it. */
static bool find_line_length(struct train *train)
{
    double gaps[PULSES_MAX];
    int count = train->count - 1;
    if (count < 40)
        return false;
    for (int i = 0; i < count; i++)
        gaps[i] = train->pulses[i + 1].start - train->pulses[i].start;
    qsort(gaps, (size_t)count, sizeof *gaps, by_size);
    train->line_length = gaps[count * 5 / 8];
    return gaps[count * 3 / 4] - gaps[count / 2] < train->line_length / 100;
}

static enum pulse_kind kind_of(const struct train *train, int index)
{
    double share = train->pulses[index].width / train->line_length;
    return share > 0.3 ? BROAD : share > 0.055 ? LINE_SYNC : EQUALISING;
}

/* If this is the last broad pulse of a first field: the standard, told by how many equalising
 * pulses follow, and the index of the line sync after them. A second field's comes half a line
 * later than that. */
static const xp_line_standard *opens_frame(const struct train *train, int broad, int *sync)
{
    if (kind_of(train, broad) != BROAD)
        return NULL;
    for (*sync = broad + 1; *sync < train->count && kind_of(train, *sync) == EQUALISING;)
        ++*sync;
    if (*sync == train->count || kind_of(train, *sync) != LINE_SYNC)
        return NULL;
    double gap = train->pulses[*sync].start - train->pulses[broad].start;
    for (int i = XP_STANDARD_PAL; i <= XP_STANDARD_NTSC; i++) {
        int group = xp_line_standards[i].group_pulses;
        if (*sync - broad == group + 1 && lround(2 * gap / train->line_length) == group + 1)
            return &xp_line_standards[i];
    }
    return NULL;
}

/* Each line takes its own pulse, or if that is missing keeps to the rhythm. Those before the known
 * one always keep to it, as a file that starts at 0H has no first edge. */
static void follow_lines(xp_synced *frame, const struct train *train, int pulse, int known)
{
    double length = train->line_length, slack = length / 50, *zero_h = frame->zero_h;
    int last = frame->standard->lines - 1;
    zero_h[known] = train->pulses[pulse].start;
    for (int line = known + 1; line <= last; line++) {
        double due = zero_h[line - 1] + length;
        while (pulse < train->count - 1 && train->pulses[pulse].start < due - slack)
            pulse++;
        zero_h[line] =
            fabs(train->pulses[pulse].start - due) <= slack ? train->pulses[pulse].start : due;
    }
    frame->line_length = (zero_h[last] - zero_h[known]) / (last - known);
    for (int line = 0; line < known; line++)
        zero_h[line] = zero_h[known] - (known - line) * frame->line_length;
}

double xp_synced_mean(const xp_synced *frame, int line, double from_us, double to_us)
{
    int first = (int)ceil(xp_synced_position(frame, line, from_us));
    int last = (int)fmax(floor(xp_synced_position(frame, line, to_us)), first);
    double sum = 0;
    for (int i = first; i <= last; i++)
        sum += xp_synced_sample(frame, i);
    return sum / (last + 1 - first);
}

static void find_levels(xp_synced *frame)
{
    xp_bounds lines = frame->standard->burst_lines[0];
    int count = lines.last + 1 - lines.first;
    frame->tip = frame->blanking = 0;
    for (int line = lines.first; line <= lines.last; line++) {
        frame->tip += xp_synced_mean(frame, line, 1.5, 3.2) / count;
        frame->blanking += xp_synced_mean(frame, line, 8.35, 8.8) / count;
    }
}

static int find_frame(xp_synced *frame, const struct train *train, xp_error *err)
{
    const double leeway = 2; /* samples by which a frame may overhang */
    for (int broad = 0, sync; broad < train->count; broad++) {
        const xp_line_standard *standard = frame->standard = opens_frame(train, broad, &sync);
        if (!standard)
            continue;
        follow_lines(frame, train, sync, standard->first_broad[0] / 2 + standard->group_pulses);
        if (frame->zero_h[0] < -leeway)
            continue;
        if (frame->zero_h[standard->lines - 1] + frame->line_length > frame->count + leeway)
            return -EAGAIN;
        find_levels(frame);
        if (frame->blanking - frame->tip < SYNC_MIN)
            return xp_fail(err, -EBADMSG, "no sync: its pulses do not last a field");
        return 0;
    }
    if (frame->count < (XP_LINES_MAX + 20) * train->line_length)
        return -EAGAIN;
    return xp_fail(err, -EBADMSG, "no field sync: it has lines, but not in frames of 525 or 625");
}

int xp_synced_find(xp_synced *frame, const int16_t *samples, int count, xp_error *err)
{
    struct train train;
    int slice;
    frame->samples = samples;
    frame->count = count;
    if (count <= SMOOTHING || find_slice(samples, count, &slice) < SYNC_MIN)
        return xp_fail(err, -EBADMSG, "no sync: nothing in it dips below blanking");
    find_pulses(&train, samples, count, slice);
    if (!find_line_length(&train))
        return xp_fail(err, -EBADMSG, "no sync: it has no regular pulses");
    if (train.line_length < XP_LINE_LENGTH_MIN || train.line_length > XP_LINE_LENGTH_MAX)
        return xp_fail(err, -EBADMSG,
                       "no sync: its pulses are %.0f samples apart, and lines sampled at 12 to 30 "
                       "MHz would be %d to %d",
                       train.line_length, XP_LINE_LENGTH_MIN, XP_LINE_LENGTH_MAX);
    return find_frame(frame, &train, err);
}
