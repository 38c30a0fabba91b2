/* The mixer itself, with every allocation and release put down to the thread that made it. As it
 * exits it prints the count for the frame loop, and the count for all other threads. */
#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/prctl.h>

/* NOLINTBEGIN(bugprone-reserved-identifier, bugprone-suspicious-include,
 * readability-inconsistent-declaration-parameter-name) */
#include "surfaces/cli/main.c"

static atomic_long in_frame_loop, elsewhere;

static void count(const volatile void *memory)
{
    char thread[16] = "";
    prctl(PR_GET_NAME, thread);
    if (memory)
        ++*(strcmp(thread, "frames") == 0 || strcmp(thread, "draw") == 0 ? &in_frame_loop
                                                                         : &elsewhere);
}

__attribute__((destructor)) static void report(void)
{
    fprintf(stderr, "allocations: %ld %ld\n", (long)in_frame_loop, (long)elsewhere);
}

#ifdef XP_SANITIZED

void __sanitizer_malloc_hook(const volatile void *memory, size_t size)
{
    (void)size;
    count(memory);
}

#else

void *__libc_malloc(size_t size), *__libc_calloc(size_t number, size_t size);
void *__libc_realloc(void *memory, size_t size), *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *memory);

static void *counted(void *memory)
{
    count(memory);
    return memory;
}

void *malloc(size_t size)
{
    return counted(__libc_malloc(size));
}
void *calloc(size_t number, size_t size)
{
    return counted(__libc_calloc(number, size));
}
void *realloc(void *memory, size_t size)
{
    return counted(__libc_realloc(memory, size));
}
void *aligned_alloc(size_t alignment, size_t size)
{
    return counted(__libc_memalign(alignment, size));
}
void free(void *memory)
{
    __libc_free(counted(memory));
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    *memory = aligned_alloc(alignment, size);
    return *memory ? 0 : ENOMEM;
}

#endif
/* NOLINTEND(bugprone-reserved-identifier, bugprone-suspicious-include,
 * readability-inconsistent-declaration-parameter-name) */
