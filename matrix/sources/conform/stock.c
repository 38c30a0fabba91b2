#include "matrix/sources/conform/stock.h"

#include <stdlib.h>
#include <string.h>

#include "matrix/signal/pool.h"

enum {
    SHELF_FRAMES = 8
};

typedef struct xp_stock_shelf {
    xp_layout layout;
    xp_pool *pool;
    struct xp_stock_shelf *next;
} shelf;

typedef struct xp_stock_loan {
    xp_frame frame;
    AVFrame *owner;
    struct xp_stock_loan *next;
} loan;

xp_frame *xp_stock_take(xp_stock *stock, xp_layout layout)
{
    shelf **link = &stock->shelves;
    for (; *link; link = &(*link)->next) {
        xp_frame *frame = (*link)->layout == layout ? xp_pool_take((*link)->pool) : NULL;
        if (frame)
            return frame;
    }
    xp_pool *pool = xp_pool_create(layout, stock->width, stock->height, SHELF_FRAMES);
    if (!pool || !(*link = malloc(sizeof **link))) {
        xp_pool_destroy(&pool);
        return NULL;
    }
    **link = (shelf){layout, pool};
    return xp_pool_take(pool);
}

/* Whether every row can be read to the end of its last block without leaving its buffer. */
static bool can_lend(const AVFrame *picture, xp_layout layout)
{
    const xp_layout_info *info = xp_layout_describe(layout);
    size_t sample_size = info->bits > 8 ? 2 : 1;
    for (int plane = 0; plane < info->planes; plane++) {
        const AVBufferRef *buffer = av_frame_get_plane_buffer((AVFrame *)picture, plane);
        if (!buffer || picture->linesize[plane] <= 0)
            return false;
        size_t stride = (size_t)picture->linesize[plane];
        size_t rows = (size_t)xp_layout_rows(layout, plane, picture->height);
        size_t end = (size_t)(picture->data[plane] - buffer->data) + (rows - 1) * stride +
                     xp_row_bytes(layout, plane, xp_round_to_blocks(picture->width));
        if (end > buffer->size || ((uintptr_t)picture->data[plane] | stride) % sample_size)
            return false;
    }
    return true;
}

static xp_frame *lend(xp_stock *stock, const AVFrame *picture, xp_layout layout)
{
    loan *new = calloc(1, sizeof *new);
    if (!new || !(new->owner = av_frame_clone(picture))) {
        free(new);
        return NULL;
    }
    new->frame = (xp_frame){.layout = layout,
                            .width = stock->width,
                            .height = stock->height,
                            .covered = {0, 0, stock->width, stock->height},
                            .references = 1};
    for (int plane = 0; plane < xp_layout_describe(layout)->planes; plane++) {
        new->frame.planes[plane] = picture->data[plane];
        new->frame.strides[plane] = picture->linesize[plane];
    }
    new->next = stock->loans;
    stock->loans = new;
    return &new->frame;
}

xp_frame *xp_stock_adopt(xp_stock *stock, const AVFrame *picture, xp_layout layout)
{
    if (!stock->copies && can_lend(picture, layout))
        return lend(stock, picture, layout);
    xp_frame *copy = xp_stock_take(stock, layout);
    for (int plane = 0; copy && plane < xp_layout_describe(layout)->planes; plane++)
        for (int row = 0; row < xp_layout_rows(layout, plane, copy->height); row++)
            memcpy(xp_frame_row(copy, plane, row),
                   picture->data[plane] + (ptrdiff_t)row * picture->linesize[plane],
                   xp_row_bytes(layout, plane, copy->width));
    return copy;
}

static void end_loan(loan **link)
{
    loan *old = *link;
    *link = old->next;
    av_frame_free(&old->owner);
    free(old);
}

void xp_stock_sweep(xp_stock *stock)
{
    for (loan **link = &stock->loans; *link;) {
        if ((*link)->frame.references)
            link = &(*link)->next;
        else
            end_loan(link);
    }
}

void xp_stock_clear(xp_stock *stock)
{
    while (stock->loans)
        end_loan(&stock->loans);
    while (stock->shelves) {
        shelf *old = stock->shelves;
        stock->shelves = old->next;
        xp_pool_destroy(&old->pool);
        free(old);
    }
}

size_t xp_frame_bytes(const xp_frame *frame)
{
    size_t bytes = 0;
    for (int plane = 0; plane < xp_layout_describe(frame->layout)->planes; plane++)
        bytes += xp_row_bytes(frame->layout, plane, frame->width) *
                 (size_t)xp_layout_rows(frame->layout, plane, frame->height);
    return bytes;
}
