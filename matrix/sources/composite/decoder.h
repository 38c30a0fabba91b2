/* The colour decoder: a frame of composite waveform to a BT.601 picture. It takes its timing and
 * gain from the sync and its phase from each line's burst, and parts luma from chroma with an
 * adaptive three-line comb. With no burst the picture is monochrome.
 *
 * The caller owns it; one thread at a time; only creating allocates or fails. */
#pragma once

#include "matrix/signal/frame.h"
#include "matrix/sources/composite/separator.h"

typedef struct xp_colour_decoder xp_colour_decoder;

/* NULL when out of memory. */
xp_colour_decoder *xp_colour_decoder_create(const xp_line_standard *standard);

/* Clears *decoder. */
void xp_colour_decoder_destroy(xp_colour_decoder **decoder);

/* The frame has the decoder's number of lines. The picture is XP_LAYOUT_WORKING, XP_SD_WIDTH by
 * the standard's `studio_rows`. */
void xp_colour_decoder_run(xp_colour_decoder *decoder, const xp_synced *synced, xp_frame *picture);
