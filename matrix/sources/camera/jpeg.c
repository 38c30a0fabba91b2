/* A busy USB bus cuts pictures short, and FFmpeg would fill the rest from an old buffer, so flawed
 * ones are left out. But some cameras break the rules in every picture, and have to be shown. */
#include "matrix/sources/camera/jpeg.h"

#include <limits.h>
#include <string.h>

#include "matrix/sources/read/decoder.h"

enum {
    LEFT_OUT_MAX = 4,   /* in a row */
    RECHECK_EVERY = 32, /* pictures after that, to see whether they are whole again */
};

int xp_jpeg_decoder_open(xp_jpeg_decoder *decoder)
{
    const AVCodec *codec = avcodec_find_decoder(AV_CODEC_ID_MJPEG);
    if (!codec)
        return -ENOSYS;
    decoder->context = avcodec_alloc_context3(codec);
    decoder->packet = av_packet_alloc();
    if (!decoder->context || !decoder->packet)
        return -ENOMEM;
    decoder->context->max_pixels = XP_DECODED_PIXELS_MAX;
    return avcodec_open2(decoder->context, codec, NULL) < 0 ? -ENOMEM : 0;
}

static bool attempt(xp_jpeg_decoder *decoder, bool strictly, AVFrame *picture)
{
    decoder->context->err_recognition = strictly ? AV_EF_EXPLODE : 0;
    if (avcodec_send_packet(decoder->context, decoder->packet) == 0 &&
        avcodec_receive_frame(decoder->context, picture) == 0)
        return true;
    avcodec_flush_buffers(decoder->context);
    return false;
}

bool xp_jpeg_decode(xp_jpeg_decoder *decoder, const uint8_t *data, size_t size, AVFrame *picture)
{
    av_packet_unref(decoder->packet);
    if (!size || size > INT_MAX || av_new_packet(decoder->packet, (int)size) < 0)
        return false;
    memcpy(decoder->packet->data, data, size);
    bool checked = decoder->flawed <= LEFT_OUT_MAX || decoder->flawed % RECHECK_EVERY == 0;
    if (checked && attempt(decoder, true, picture)) {
        decoder->flawed = 0;
        return true;
    }
    return ++decoder->flawed > LEFT_OUT_MAX && attempt(decoder, false, picture);
}

void xp_jpeg_decoder_close(xp_jpeg_decoder *decoder)
{
    avcodec_free_context(&decoder->context);
    av_packet_free(&decoder->packet);
}
