#include "effects/kernels/lanes_c.h"

#include "engine/composite/loops_generic.h"

const xp_composite_loops xp_composite_loops_c = {weigh, rematrix, modulate};

const xp_composite_loops *xp_composite_loops_for(xp_cpu cpu)
{
#ifdef __x86_64__
    if (cpu != XP_CPU_C)
        return cpu == XP_CPU_AVX2 ? &xp_composite_loops_avx2 : &xp_composite_loops_avx512;
#endif
    (void)cpu;
    return &xp_composite_loops_c;
}
