#include "matrix/sources/conform/samples.h"

#include <string.h>

enum {
    WIDE_DEPTH = 16
};

bool xp_sampling_describe(xp_sampling *sampling, enum AVPixelFormat format)
{
    const AVPixFmtDescriptor *pixels = av_pix_fmt_desc_get(format);
    bool is_palette = pixels->flags & AV_PIX_FMT_FLAG_PAL;
    int count = is_palette ? XP_PLANES_MAX : pixels->nb_components;
    *sampling = (xp_sampling){
        .pixels = pixels,
        .components = {0, count > 2 ? 1 : -1, count > 2 ? 2 : -1, count % 2 ? -1 : count - 1},
        .is_rgb = is_palette || pixels->flags & AV_PIX_FMT_FLAG_RGB,
        .depth = pixels->comp[0].depth};
    /* Shallow or unequal components, as in RGB565, are each stretched to 16 bits. */
    for (int i = 0; i < pixels->nb_components; i++)
        if (pixels->comp[i].depth < 8 || pixels->comp[i].depth != pixels->comp[0].depth)
            sampling->depth = WIDE_DEPTH;
    return !(pixels->flags & (AV_PIX_FMT_FLAG_FLOAT | AV_PIX_FMT_FLAG_BAYER)) &&
           sampling->depth <= WIDE_DEPTH && strncmp(pixels->name, "xyz", 3) != 0 &&
           format != AV_PIX_FMT_UYYVYY411;
}

int xp_sampling_shift_x(const xp_sampling *sampling, int plane)
{
    return plane == XP_PLANE_CB || plane == XP_PLANE_CR ? sampling->pixels->log2_chroma_w : 0;
}

int xp_sampling_shift_y(const xp_sampling *sampling, int plane)
{
    return plane == XP_PLANE_CB || plane == XP_PLANE_CR ? sampling->pixels->log2_chroma_h : 0;
}

static void read_palette(const AVFrame *picture, int plane, int row, int from, int to, uint8_t *out)
{
    static const int shifts[XP_PLANES_MAX] = {16, 8, 0, 24};
    const uint8_t *indices = picture->data[0] + (ptrdiff_t)row * picture->linesize[0];
    for (int x = from; x < to; x++) {
        uint32_t colour;
        memcpy(&colour, picture->data[1] + indices[x] * sizeof colour, sizeof colour);
        out[x] = (uint8_t)(colour >> shifts[plane]);
    }
}

static const uint8_t *row_of(const AVFrame *picture, const AVComponentDescriptor *component,
                             int row)
{
    int plane = component->plane;
    return picture->data[plane] + (ptrdiff_t)row * picture->linesize[plane] + component->offset;
}

static void read_bytes(const uint8_t *restrict in, ptrdiff_t step, int from, int to,
                       uint8_t *restrict out)
{
    if (step == 1) {
        memcpy(out + from, in + from, (size_t)(to - from));
        return;
    }
#pragma GCC unroll 8
    for (int x = from; x < to; x++)
        out[x] = in[x * step];
}

static void read_words(const xp_sampling *sampling, const AVFrame *picture, int index, int row,
                       int from, int to, uint16_t *out)
{
    const AVComponentDescriptor *component = &sampling->pixels->comp[index];
    bool little_endian = !(sampling->pixels->flags & AV_PIX_FMT_FLAG_BE);
    if (little_endian && component->step == 2 && !component->shift && component->depth > 8) {
        memcpy(out + from, row_of(picture, component, row) + 2 * from, 2 * (size_t)(to - from));
        return;
    }
    av_read_image_line2(out + from, (const uint8_t **)picture->data, picture->linesize,
                        sampling->pixels, from, row, index, to - from, 0, sizeof *out);
    if (component->depth == sampling->depth)
        return;
    unsigned top = (1U << component->depth) - 1;
    unsigned invert = picture->format == AV_PIX_FMT_MONOWHITE;
    for (int x = from; x < to; x++)
        out[x] = (uint16_t)((out[x] ^ invert) * (unsigned)UINT16_MAX / top);
}

void xp_sampling_read(const xp_sampling *sampling, const AVFrame *picture, int plane, int row,
                      int from, int to, void *out)
{
    int width = AV_CEIL_RSHIFT(picture->width, xp_sampling_shift_x(sampling, plane));
    int end = FFMIN(to, width), index = sampling->components[plane];
    const AVComponentDescriptor *component = &sampling->pixels->comp[index];
    row = FFMIN(row, AV_CEIL_RSHIFT(picture->height, xp_sampling_shift_y(sampling, plane)) - 1);
    from = FFMIN(from, width - 1);

    if (sampling->pixels->flags & AV_PIX_FMT_FLAG_PAL)
        read_palette(picture, plane, row, from, end, out);
    else if (sampling->depth == 8)
        read_bytes(row_of(picture, component, row), component->step, from, end, out);
    else
        read_words(sampling, picture, index, row, from, end, out);

    size_t size = sampling->depth == 8 ? 1 : 2;
    uint8_t *bytes = out;
    for (int x = end; x < to; x++)
        memcpy(bytes + (size_t)x * size, bytes + (size_t)(end - 1) * size, size);
}
