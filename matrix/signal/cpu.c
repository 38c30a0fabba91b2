#include "matrix/signal/cpu.h"

#include <sched.h>
#include <stddef.h>

const char *const xp_cpu_names[] = {"c", "avx2", "avx512", NULL};

xp_cpu xp_cpu_best(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return XP_CPU_AVX512;
    if (__builtin_cpu_supports("avx2"))
        return XP_CPU_AVX2;
#endif
    return XP_CPU_C;
}

int xp_cpu_cores(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
