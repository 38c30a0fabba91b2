/* Gets the studio's pictures ready for one of FFmpeg's encoders, with the right tags. Embedded in
 * its owner, and idle when zeroed; one thread, never a real-time one. */
#pragma once

#include "engine/outputs/recipe.h"

typedef struct xp_picture_coder {
    AVCodecContext *encoder;
    AVFrame *frame;               /* the last picture loaded; black until there is one */
    struct SwsContext *converter; /* NULL when the renderer packs the format itself */
} xp_picture_coder;

/* It must be closed even if this fails. */
int xp_picture_coder_open(xp_picture_coder *coder, const xp_recipe *recipe, xp_error *err);

/* Copies a picture into `frame`. */
int xp_picture_coder_load(xp_picture_coder *coder, const xp_frame *picture, xp_error *err);

void xp_picture_coder_close(xp_picture_coder *coder);
