#include "effects/kernels/lanes_avx2.h"

#include "engine/composite/loops_generic.h"
#include "engine/composite/upsample_x86.h"

const xp_composite_loops xp_composite_loops_avx2 = {upsample_luma, upsample_chroma, steer,   weigh,
                                                    rematrix,      legalise,        modulate};
