/* A source's frames: its own, and the decoder's buffers that it lends on without a copy. It grows
 * to what is held at once. For one thread, never a real-time one; any thread releases its frames.
 */
#pragma once

#include <libavutil/frame.h>

#include "matrix/signal/frame.h"

/* Empty when zeroed; set the size before use. */
typedef struct xp_stock {
    int width, height;
    bool copies; /* for pictures that are read again and again: pools have the faster memory */
    struct xp_stock_shelf *shelves;
    struct xp_stock_loan *loans;
} xp_stock;

/* A frame to write, with one reference. NULL when out of memory, here and below. */
xp_frame *xp_stock_take(xp_stock *stock, xp_layout layout);

/* A picture of the stock's size that is already in `layout`, with one reference. Unless the stock
 * `copies`, it stays where it lies if the kernels can safely read it there. */
xp_frame *xp_stock_adopt(xp_stock *stock, const AVFrame *picture, xp_layout layout);

/* Gives the decoder back the buffers that nobody reads any more. */
void xp_stock_sweep(xp_stock *stock);

/* Once nothing reads its frames. */
void xp_stock_clear(xp_stock *stock);

/* Bytes in a row of one plane, up to pixel `x`, which is even. */
static inline size_t xp_row_bytes(xp_layout layout, int plane, int x)
{
    return (size_t)x / 2 * (size_t)xp_layout_describe(layout)->bytes_per_pair[plane];
}

/* The memory that a frame's pixels take. */
size_t xp_frame_bytes(const xp_frame *frame);
