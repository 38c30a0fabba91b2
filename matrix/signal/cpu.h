/* Which version of the kernels to run. Any thread; cannot fail. */
#pragma once

typedef enum xp_cpu {
    XP_CPU_C,
    XP_CPU_AVX2,
    XP_CPU_AVX512,
} xp_cpu;

/* As --cpu takes them, in the order above, ending in NULL. */
extern const char *const xp_cpu_names[];

/* The best that this machine runs. It runs all the earlier ones too. */
xp_cpu xp_cpu_best(void);

/* Cores that this process may use. */
int xp_cpu_cores(void);
