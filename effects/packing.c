#include "effects/packing.h"

#include <string.h>

#include "matrix/signal/format.h"

/* A row's place in its field, or in a progressive frame taken as one field. */
struct field_row {
    int step, parity, line;
    int site; /* of 4:2:0 chroma, in quarters of a line below the upper of its two lines */
};

static struct field_row locate(bool interlaced, int row)
{
    if (!interlaced)
        return (struct field_row){1, 0, row, 2};
    return (struct field_row){2, row % 2, row / 2, row % 2 ? 3 : 1};
}

static bool is_deep(const xp_frame *frame)
{
    return xp_layout_describe(frame->layout)->bits > 8;
}

static void unpack_chroma(const xp_kernels *k, const xp_frame *frame, int row, xp_span span,
                          int16_t *cb, int16_t *cr)
{
    int n = xp_span_length(span) / 2;
    if (frame->layout == XP_LAYOUT_NV12) {
        k->widen_nv12(cb, cr, xp_samples_at(frame, XP_PLANE_CB, row, span.start), n);
        return;
    }
    void (*widen)(int16_t *, const void *, int, int) = is_deep(frame) ? k->widen_10 : k->widen_8;
    widen(cb, xp_samples_at(frame, XP_PLANE_CB, row, span.start), n, XP_LEVEL_CHROMA_ZERO);
    widen(cr, xp_samples_at(frame, XP_PLANE_CR, row, span.start), n, XP_LEVEL_CHROMA_ZERO);
}

xp_chroma_rows xp_chroma_rows_of(const xp_frame *frame, bool interlaced, int row)
{
    struct field_row place = locate(interlaced, row);
    int last = frame->height / (interlaced ? 4 : 2) - 1, eighths = 4 * place.line - place.site;
    eighths = eighths < 0 ? 0 : eighths > 8 * last ? 8 * last : eighths;
    return (xp_chroma_rows){eighths / 8 * place.step + place.parity, eighths % 8};
}

static void unpack_half_chroma(const xp_kernels *k, const xp_frame *frame, bool interlaced, int row,
                               xp_span span, xp_line out)
{
    xp_chroma_rows rows = xp_chroma_rows_of(frame, interlaced, row);
    int share = rows.eighths * (32768 / 8);
    unpack_chroma(k, frame, rows.upper, span, out.cb, out.cr);
    if (!share)
        return;
    _Alignas(64) int16_t cb[XP_WIDTH_MAX / 2], cr[XP_WIDTH_MAX / 2];
    unpack_chroma(k, frame, rows.upper + (interlaced ? 2 : 1), span, cb, cr);
    k->mix(out.cb, cb, xp_span_length(span) / 2, share);
    k->mix(out.cr, cr, xp_span_length(span) / 2, share);
}

void xp_unpack_row(const xp_kernels *kernels, const xp_frame *frame, bool interlaced, int row,
                   xp_span span, xp_line out)
{
    int pixels = xp_span_length(span);
    const void *first = xp_samples_at(frame, XP_PLANE_Y, row, span.start);
    if (frame->layout >= XP_LAYOUT_WORKING) {
        xp_line_copy(out, xp_line_from(xp_line_of_frame(frame, row), span.start), pixels);
    } else if (frame->layout == XP_LAYOUT_YUYV || frame->layout == XP_LAYOUT_UYVY) {
        kernels->widen_packed(out, first, pixels, frame->layout == XP_LAYOUT_YUYV);
    } else {
        (is_deep(frame) ? kernels->widen_10 : kernels->widen_8)(out.y, first, pixels,
                                                                XP_LEVEL_LUMA_ZERO);
        if (xp_layout_describe(frame->layout)->half_height_chroma)
            unpack_half_chroma(kernels, frame, interlaced, row, span, out);
        else
            unpack_chroma(kernels, frame, row, span, out.cb, out.cr);
    }
}

static void pack_chroma(const xp_kernels *k, xp_frame *frame, int row, xp_span span, xp_line in)
{
    int n = xp_span_length(span) / 2;
    if (frame->layout == XP_LAYOUT_NV12) {
        k->narrow_nv12(xp_samples_at(frame, XP_PLANE_CB, row, span.start), in.cb, in.cr, n);
        return;
    }
    void (*narrow)(void *, const int16_t *, int, int) = is_deep(frame) ? k->narrow_10 : k->narrow_8;
    narrow(xp_samples_at(frame, XP_PLANE_CB, row, span.start), in.cb, n, XP_LEVEL_CHROMA_ZERO);
    narrow(xp_samples_at(frame, XP_PLANE_CR, row, span.start), in.cr, n, XP_LEVEL_CHROMA_ZERO);
}

static void pack_half_chroma(const xp_kernels *k, xp_frame *frame, struct field_row place,
                             xp_span span, xp_line in, xp_line carried)
{
    int n = xp_span_length(span) / 2;
    if (place.line % 2 == 0) {
        memcpy(carried.cb, in.cb, (size_t)n * sizeof(int16_t));
        memcpy(carried.cr, in.cr, (size_t)n * sizeof(int16_t));
        return;
    }
    k->mix(carried.cb, in.cb, n, place.site * (32768 / 4));
    k->mix(carried.cr, in.cr, n, place.site * (32768 / 4));
    pack_chroma(k, frame, place.line / 2 * place.step + place.parity, span, carried);
}

void xp_pack_row(const xp_kernels *kernels, xp_frame *frame, bool interlaced, int row, xp_span span,
                 xp_line in, xp_line carried)
{
    int pixels = xp_span_length(span);
    void *first = xp_samples_at(frame, XP_PLANE_Y, row, span.start);
    if (frame->layout >= XP_LAYOUT_WORKING) {
        xp_line_copy(xp_line_from(xp_line_of_frame(frame, row), span.start), in, pixels);
    } else if (frame->layout == XP_LAYOUT_YUYV || frame->layout == XP_LAYOUT_UYVY) {
        kernels->narrow_packed(first, in, pixels, frame->layout == XP_LAYOUT_YUYV);
    } else {
        (is_deep(frame) ? kernels->narrow_10 : kernels->narrow_8)(first, in.y, pixels,
                                                                  XP_LEVEL_LUMA_ZERO);
        if (xp_layout_describe(frame->layout)->half_height_chroma)
            pack_half_chroma(kernels, frame, locate(interlaced, row), span, in, carried);
        else
            pack_chroma(kernels, frame, row, span, in);
    }
}

bool xp_copy_row(const xp_kernels *kernels, xp_frame *to, const xp_frame *from, int row,
                 xp_span span)
{
    const xp_layout_info *layout = xp_layout_describe(to->layout);
    if (from->layout != to->layout || layout->half_height_chroma)
        return false;
    for (int plane = 0; plane < layout->planes; plane++)
        kernels->copy(xp_samples_at(to, plane, row, span.start),
                      xp_samples_at(from, plane, row, span.start),
                      xp_span_length(span) / 2 * layout->bytes_per_pair[plane]);
    return true;
}
