/* Chooses and sets what a V4L2 camera or capture card sends. Never from a real-time thread. */
#pragma once

#include <libavutil/pixfmt.h>
#include <linux/videodev2.h>

#include "matrix/signal/format.h"

typedef struct xp_camera_encoding {
    const char *name; /* FFmpeg's */
    uint32_t fourcc;
    enum AVPixelFormat pixels; /* AV_PIX_FMT_NONE for JPEG */
    double merit;              /* up to 1, for one that needs no work */
} xp_camera_encoding;

/* Ending in {0}. */
extern const xp_camera_encoding xp_camera_encodings[];

typedef struct xp_camera_mode {
    const xp_camera_encoding *encoding;
    int width, height;
    xp_ratio rate;
} xp_camera_mode;

/* What the show file asks for. Whatever is zero or empty is chosen for it. */
typedef struct xp_camera_wishes {
    const xp_camera_encoding *encoding;
    int width, height;
    double rate;
    char connector[32]; /* a name, or a number from 0 */
    v4l2_std_id standard;
} xp_camera_wishes;

/* How well a mode serves a studio; more is better. Pure. */
double xp_camera_mode_merit(const xp_camera_mode *mode, const xp_format *studio);

/* Sets the connector, the standard and the best mode that is wished for. *mode and *picture are
 * what the driver then says that it will send. */
int xp_camera_set_mode(int fd, const xp_camera_wishes *wishes, const xp_format *studio,
                       xp_camera_mode *mode, struct v4l2_pix_format *picture, xp_error *err);
