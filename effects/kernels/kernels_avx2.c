#include "effects/kernels/lanes_avx2.h"

#include "effects/kernels/generic/all.h"
#include "effects/kernels/resample_x86.h"

const xp_kernels xp_kernels_avx2 = {GENERIC_KERNELS, .resample = resample};
