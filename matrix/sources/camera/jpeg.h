/* Decodes the pictures of a camera that sends MJPEG. Embedded in its owner, and idle when zeroed;
 * one thread, never a real-time one. */
#pragma once

#include <libavcodec/avcodec.h>
#include <stdbool.h>

typedef struct xp_jpeg_decoder {
    AVCodecContext *context;
    AVPacket *packet;
    unsigned flawed; /* pictures in a row that were not found to be whole */
} xp_jpeg_decoder;

/* 0, or a negative errno value. It must be closed either way. */
int xp_jpeg_decoder_open(xp_jpeg_decoder *decoder);

/* False for a damaged picture, unless all of the camera's are. `data` is only borrowed. */
bool xp_jpeg_decode(xp_jpeg_decoder *decoder, const uint8_t *data, size_t size, AVFrame *picture);

void xp_jpeg_decoder_close(xp_jpeg_decoder *decoder);
