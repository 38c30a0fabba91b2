/* Which of a pool's frames are in memory, as the kernel tells it. */
#include "tests/support/unit.h"

#include <sys/mman.h>
#include <unistd.h>

#include "matrix/signal/pool.h"

enum {
    WIDTH = 3840,
    HEIGHT = 2160,
    CAPACITY = 8,
    FIT_IN_LIMIT = (64 << 20) / (WIDTH * HEIGHT * 2),
};

/* Asks about its middle, which no huge page of a neighbour reaches. */
static bool is_in_memory(const xp_frame *frame)
{
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    uint8_t *middle = frame->planes[1];
    unsigned char resident;
    assert_int_equal(mincore(middle - (uintptr_t)middle % page, 1, &resident), 0);
    return resident & 1;
}

static void assert_warms(int asked, int expected)
{
    xp_pool *pool = xp_pool_create(XP_LAYOUT_422P8, WIDTH, HEIGHT, CAPACITY);
    assert_non_null(pool);
    xp_pool_warm(pool, asked);
    for (int i = 0; i < CAPACITY; i++)
        assert_int_equal(is_in_memory(xp_pool_take(pool)), i < expected);
    xp_pool_destroy(&pool);
}

static void the_frames_handed_out_first_are_the_warm_ones(void **state)
{
    (void)state;
    assert_warms(0, 0);
    assert_warms(2, 2);
}

static void warming_stops_at_its_limit_in_bytes(void **state)
{
    (void)state;
    assert_warms(CAPACITY + 1, FIT_IN_LIMIT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_frames_handed_out_first_are_the_warm_ones),
        cmocka_unit_test(warming_stops_at_its_limit_in_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
