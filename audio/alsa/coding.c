#include "audio/alsa/coding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int xp_pick_parse(xp_pick *pick, const char *text, xp_error *err)
{
    *pick = XP_PICK_DEFAULT;
    if (!text[0])
        return 0;
    char *rest;
    long left = strtol(text, &rest, 10), right = left;
    rest += strspn(rest, " ");
    if (*rest)
        right = strtol(rest + (*rest == ','), &rest, 10);
    if (*rest || left < 1 || right < 1 || left > XP_CARD_CHANNELS_MAX ||
        right > XP_CARD_CHANNELS_MAX)
        return xp_fail(err, -EINVAL,
                       "audio_channels takes a channel or a pair from 1 to %d, such as 3 or 3,4, "
                       "not '%.40s'",
                       XP_CARD_CHANNELS_MAX, text);
    *pick = (xp_pick){(int)left - 1, (int)right - 1, true};
    return 0;
}

static int shift_of(const xp_coding *coding, int byte)
{
    return 8 * (coding->big_endian ? coding->bytes - 1 - byte : byte);
}

static float decode(const xp_coding *coding, const uint8_t *in)
{
    if (coding->real) {
        float value;
        memcpy(&value, in, sizeof value);
        return value;
    }
    uint32_t word = 0;
    for (int byte = 0; byte < coding->bytes; byte++)
        word |= (uint32_t)in[byte] << shift_of(coding, byte);
    word = (word << (32 - coding->bits)) ^ (coding->is_unsigned ? 0x80000000U : 0);
    return (float)(int32_t)word * 0x1p-31F;
}

static void encode(const xp_coding *coding, uint8_t *out, float value)
{
    value = fminf(fmaxf(value, -1), 1);
    if (coding->real) {
        memcpy(out, &value, sizeof value);
        return;
    }
    double scale = 1U << (coding->bits - 1);
    double code = fmin(rint(value * scale), scale - 1) + (coding->is_unsigned ? scale : 0);
    for (int byte = 0; byte < coding->bytes; byte++)
        out[byte] = (uint8_t)((uint64_t)(int64_t)code >> shift_of(coding, byte));
}

static int right_of(const xp_coding *coding, xp_pick pick)
{
    return pick.right < coding->channels ? pick.right : pick.left;
}

void xp_coding_read(const xp_coding *coding, xp_pick pick, float *out, const uint8_t *in, int count)
{
    int right = right_of(coding, pick);
    for (int i = 0; i < count; i++, in += coding->channels * coding->bytes) {
        out[2 * i] = decode(coding, in + pick.left * coding->bytes);
        out[2 * i + 1] = decode(coding, in + right * coding->bytes);
    }
}

void xp_coding_place(const xp_coding *coding, xp_pick pick, float *sum, const float *in, int count)
{
    int right = right_of(coding, pick);
    float share = right == pick.left ? 0.5F : 1.0F;
    for (int i = 0; i < count; i++, sum += coding->channels) {
        sum[pick.left] += in[2 * i] * share;
        sum[right] += in[2 * i + 1] * share;
    }
}

void xp_coding_write(const xp_coding *coding, uint8_t *out, const float *sum, int count)
{
    for (int i = 0; i < count * coding->channels; i++)
        encode(coding, out + i * coding->bytes, sum[i]);
}
