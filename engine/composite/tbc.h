/* ld-decode's .tbc layout, locked to the subcarrier, and the JSON that describes it. Any thread. */
#pragma once

#include <stdio.h>

#include "matrix/signal/line_standard.h"

/* Samples in a frame: two fields of whole rows, so a little more than the waveform's. */
int xp_tbc_frame_samples(const xp_line_standard *standard);

/* From one frame of the encoder's samples, with its lead-in. Chroma alone is centred on half scale,
 * as it has no blanking level to stand on. */
void xp_tbc_pack(uint16_t *out, const int16_t *samples, const xp_line_standard *standard,
                 bool chroma_alone);

/* For a file that opens the colour sequence. The caller checks the stream for errors. */
void xp_tbc_describe(FILE *json, const xp_line_standard *standard, int64_t frames, bool widescreen);
