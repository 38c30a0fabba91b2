/* Reads the components of a picture in any of FFmpeg's integer pixel formats, as plain rows.
 * Pure; cannot fail. */
#pragma once

#include <libavutil/frame.h>
#include <libavutil/pixdesc.h>
#include <stdbool.h>

#include "matrix/signal/frame.h"

/* How a pixel format looks once unpacked. Planes are Y'CbCr or R'G'B', then alpha. */
typedef struct xp_sampling {
    const AVPixFmtDescriptor *pixels;
    int components[XP_PLANES_MAX]; /* FFmpeg's number for each plane; -1 if there is none */
    bool is_rgb;
    int depth; /* up to 8 a sample is a byte, and above that 16 bits */
} xp_sampling;

/* False for what cannot be read here: floating point, Bayer mosaics and XYZ. */
bool xp_sampling_describe(xp_sampling *sampling, enum AVPixelFormat format);

/* Log 2 of how much narrower, and how much shorter, a plane is than the picture. */
int xp_sampling_shift_x(const xp_sampling *sampling, int plane);
int xp_sampling_shift_y(const xp_sampling *sampling, int plane);

/* Writes samples `from` up to `to` of one row, at their own places in `out`. The picture's last row
 * and column are repeated beyond its edge. */
void xp_sampling_read(const xp_sampling *sampling, const AVFrame *picture, int plane, int row,
                      int from, int to, void *out);
