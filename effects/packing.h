/* Rows of frames in any layout, to and from working levels. Pure functions; any thread.
 * A line starts at its span's first pixel. When `interlaced`, 4:2:0 chroma is resampled by field.
 */
#pragma once

#include "effects/kernels/kernels.h"

/* Alpha is written only if both the frame and the line have it. */
void xp_unpack_row(const xp_kernels *kernels, const xp_frame *frame, bool interlaced, int row,
                   xp_span span, xp_line out);

/* In 4:2:0 two rows of a frame or field share their chroma: the upper one leaves its own in
 * `carried`, so the lower one must be packed next. The other layouts do not use `carried`. */
void xp_pack_row(const xp_kernels *kernels, xp_frame *frame, bool interlaced, int row, xp_span span,
                 xp_line in, xp_line carried);
