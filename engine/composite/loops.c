#include "effects/kernels/lanes_c.h"

#include "engine/composite/loops_generic.h"

static void upsample(int16_t *out, const int16_t *in, int n, const int *starts,
                     const int16_t *weights, int taps)
{
    for (int i = 0; i < n; i++) {
        int sum = 0;
        for (int t = 0; t < taps; t++)
            sum += in[starts[i] + t] * weights[xp_weight_place(i, t)];
        out[i] = lanes_saturate((sum + 8192) >> 14);
    }
}

const xp_composite_loops xp_composite_loops_c = {upsample, weigh, rematrix, modulate};

const xp_composite_loops *xp_composite_loops_for(xp_cpu cpu)
{
#ifdef __x86_64__
    if (cpu != XP_CPU_C)
        return cpu == XP_CPU_AVX2 ? &xp_composite_loops_avx2 : &xp_composite_loops_avx512;
#endif
    (void)cpu;
    return &xp_composite_loops_c;
}
