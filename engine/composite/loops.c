#include "effects/kernels/lanes_c.h"

#include "engine/composite/loops_generic.h"

static void upsample_luma(int16_t *out, const int16_t *in, int n, const int16_t *starts,
                          const int16_t *weights, const int16_t *next)
{
    (void)next;
    for (int i = 0; i < n; i++) {
        int sum = 0;
        for (int t = 0; t < XP_LUMA_TAPS; t++)
            sum += in[starts[i] + t] * weights[xp_luma_place(i, t)];
        out[i] = lanes_saturate((sum + 8192) >> 14);
    }
}

static int16_t chroma_sum(const int16_t *in, const int16_t *weights)
{
    lanes sum = 0;
    for (int t = 0; t < XP_CHROMA_TAPS; t++)
        sum = lanes_add(sum, lanes_scale(in[t], weights[xp_chroma_place(0, t)]));
    return sum;
}

static void upsample_chroma(xp_quadrature out, xp_quadrature in, int n, const int16_t *starts,
                            const int16_t *weights, const int16_t *next_cb, const int16_t *next_cr)
{
    (void)next_cb, (void)next_cr;
    for (int i = 0; i < n; i++) {
        out.sine[i] = chroma_sum(in.sine + starts[i], weights + i);
        out.cosine[i] = chroma_sum(in.cosine + starts[i], weights + i);
    }
}

const xp_composite_loops xp_composite_loops_c = {upsample_luma, upsample_chroma, steer,   weigh,
                                                 rematrix,      legalise,        modulate};

const xp_composite_loops *xp_composite_loops_for(xp_cpu cpu)
{
#ifdef __x86_64__
    if (cpu != XP_CPU_C)
        return cpu == XP_CPU_AVX2 ? &xp_composite_loops_avx2 : &xp_composite_loops_avx512;
#endif
    (void)cpu;
    return &xp_composite_loops_c;
}
