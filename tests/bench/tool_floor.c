/* The floor that picture work is measured against: a plain loop that reads two 8-bit 4:2:2 frames
 * and writes one.
 *
 *     tool_floor PICTURES FRAMES HEIGHT
 *
 * Cycles through PICTURES 16:9 frames of each source, and prints CPU milliseconds a frame. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "matrix/signal/pool.h"

enum {
    HEIGHT_MAX = 2160,
    PICTURES_MAX = 256
};

typedef uint8_t chunk __attribute__((vector_size(64)));

#ifdef __x86_64__
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
static void
combine(chunk *out, const chunk *a, const chunk *b, size_t bytes)
{
    for (size_t i = 0; i < bytes / sizeof(chunk); i++)
        out[i] = a[i] ^ b[i];
}

static double cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

int main(int count, char **words)
{
    int pictures = count == 4 ? (int)strtol(words[1], NULL, 10) : 0;
    long frames = count == 4 ? strtol(words[2], NULL, 10) : 0;
    int height = count == 4 ? (int)strtol(words[3], NULL, 10) : 0;
    if (pictures < 1 || pictures > PICTURES_MAX || frames < 1 || height < 1 ||
        height > HEIGHT_MAX) {
        fputs("usage: tool_floor PICTURES FRAMES HEIGHT\n", stderr);
        return 2;
    }
    int width = height * 16 / 9;
    size_t bytes = (size_t)width * (size_t)height * 2;
    /* The mixer's own pool, so that both have the same kind of memory. */
    xp_pool *pool = xp_pool_create(XP_LAYOUT_YUYV, width, height, 2 * pictures + 1);
    if (!pool)
        return 1;
    char *first = memset(xp_pool_take(pool)->planes[0], 1, bytes);
    char *second = memset(xp_pool_take(pool)->planes[0], 2, bytes);
    ptrdiff_t pitch = second - first;
    for (int i = 2; i <= 2 * pictures; i++)
        memset(xp_pool_take(pool)->planes[0], i, bytes);

    double start = cpu_ms();
    for (long frame = 0; frame < frames; frame++) {
        const char *a = second + frame % pictures * pitch;
        combine((chunk *)first, (const chunk *)a, (const chunk *)(a + pictures * pitch), bytes);
    }
    printf("%.4f\n", (cpu_ms() - start) / (double)frames);
    xp_pool_destroy(&pool);
    return 0;
}
