/* The reference kernels. */
#include "effects/kernels/lanes_c.h"

#include "effects/kernels/generic/all.h"

static void resample(int16_t *out, const int16_t *in, int n, const int *starts,
                     const int16_t *weights, int taps)
{
    for (int i = 0; i < n; i++, weights += taps) {
        int sum = 0;
        for (int t = 0; t < taps; t++)
            sum += in[starts[i] + t] * weights[t];
        out[i] = lanes_saturate((sum + 8192) >> 14);
    }
}

const xp_kernels xp_kernels_c = {GENERIC_KERNELS, .resample = resample};
