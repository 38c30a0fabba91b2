/* One ATEM session on a simulated clock. */
#include <string.h>

#include "surfaces/net/atem/link.h"
#include "tests/support/unit.h"

static struct wire {
    xp_atem_link link;
    int count; /* of packets sent since it was last cleared */
    xp_atem_packet packets[2 * XP_ATEM_HISTORY];
    uint8_t last[XP_ATEM_PACKET_MAX];
} wire;

static const xp_atem_packet hello = {XP_ATEM_HELLO, 0x53ab};

static void record(void *user, const uint8_t *bytes, size_t size)
{
    (void)user;
    memcpy(wire.last, bytes, size);
    assert_in_range(wire.count, 0, 2 * XP_ATEM_HISTORY - 1);
    assert_int_equal(xp_atem_packet_parse(&wire.packets[wire.count++], bytes, size), 0);
}

static xp_atem_arrival acknowledge(uint16_t id, uint64_t now_ms)
{
    return xp_atem_link_receive(&wire.link, &(xp_atem_packet){XP_ATEM_ACK, .acknowledged = id},
                                now_ms);
}

static bool runs(uint16_t id)
{
    xp_atem_packet packet = {XP_ATEM_RELIABLE, .id = id};
    wire.count = 0;
    bool fresh = xp_atem_link_receive(&wire.link, &packet, 0) == XP_ATEM_COMMANDS;
    if (fresh)
        xp_atem_link_accept(&wire.link, &packet);
    assert_true(wire.count == 1 && wire.packets[0].flags == XP_ATEM_ACK);
    return fresh;
}

static int shake_hands(void **state)
{
    (void)state;
    wire = (struct wire){.link = {record, .number = 1}};
    xp_atem_link_greet(&wire.link, &hello, 0);
    assert_memory_equal(wire.last, "\x10\x14\x53\xab\0\0\0\0\0\0\0\0\2\0\0\1\0\0\0\0", 20);
    assert_int_equal(acknowledge(0, 0), XP_ATEM_ESTABLISHED);
    wire.count = 0;
    return 0;
}

static void commands_run_once_however_the_client_counts(void **state)
{
    (void)state;
    assert_true(runs(0) && runs(0));
    for (unsigned id = 1; id < 32768; id++)
        assert_true(runs(id) && !runs(id) && !runs(id + 2));
    assert_true(runs(0) && !runs(0));
    for (unsigned id = 1; id <= 65537; id++)
        assert_true(runs((uint16_t)id));
}

static void what_is_lost_is_resent_in_order_across_the_wrap(void **state)
{
    (void)state;
    for (unsigned id = 1; id <= 32760; id++, wire.count = 0) {
        xp_atem_link_send(&wire.link, NULL, 0, 0);
        acknowledge(id, 0);
    }
    while (xp_atem_link_has_room(&wire.link))
        xp_atem_link_send(&wire.link, NULL, 0, 0);
    assert_int_equal(wire.count, XP_ATEM_WINDOW);
    acknowledge(32766, 0);
    acknowledge(32761, 0);
    wire.count = 0;
    xp_atem_link_tend(&wire.link, XP_ATEM_RESEND_MS - 1);
    assert_int_equal(wire.count, 0);
    xp_atem_link_tend(&wire.link, XP_ATEM_RESEND_MS);
    assert_int_equal(wire.count, XP_ATEM_WINDOW - 6);
    for (int i = 0; i < wire.count; i++) {
        assert_int_equal(wire.packets[i].id, (32767 + i) % 32768);
        assert_int_equal(wire.packets[i].flags, XP_ATEM_RELIABLE | XP_ATEM_RESENT);
    }
}

static void acknowledged_packets_can_still_be_asked_for(void **state)
{
    (void)state;
    for (int i = 0; i < 5; i++)
        xp_atem_link_send(&wire.link, NULL, 0, 0);
    acknowledge(5, 0);
    wire.count = 0;
    xp_atem_link_receive(&wire.link, &(xp_atem_packet){XP_ATEM_RESEND_REQUEST, .wanted = 2}, 0);
    xp_atem_link_receive(&wire.link, &(xp_atem_packet){XP_ATEM_RESEND_REQUEST, .wanted = 99}, 0);
    assert_true(wire.count == 2 && wire.packets[0].id == 2 && wire.packets[1].id == 3);
}

static void a_quiet_client_is_kept_alive_and_a_silent_one_dropped(void **state)
{
    (void)state;
    uint64_t now_ms = 0;
    for (; now_ms <= 10000; now_ms += 20) {
        assert_true(xp_atem_link_tend(&wire.link, now_ms));
        acknowledge((uint16_t)wire.count, now_ms);
    }
    assert_int_equal(wire.count, 10000 / XP_ATEM_KEEP_ALIVE_MS);
    for (; xp_atem_link_tend(&wire.link, now_ms); now_ms += 20)
        wire.count = 0;
    assert_int_equal(now_ms, 10000 + XP_ATEM_TIME_OUT_MS);
}

static void a_later_hello_restarts_the_session(void **state)
{
    (void)state;
    assert_true(runs(1));
    assert_false(xp_atem_link_greet(&wire.link, &hello, 10));
    assert_true(xp_atem_link_greet(&wire.link, &hello, 1000));
    assert_int_equal(acknowledge(0, 1000), XP_ATEM_ESTABLISHED);
    assert_true(runs(1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(commands_run_once_however_the_client_counts, shake_hands),
        cmocka_unit_test_setup(what_is_lost_is_resent_in_order_across_the_wrap, shake_hands),
        cmocka_unit_test_setup(acknowledged_packets_can_still_be_asked_for, shake_hands),
        cmocka_unit_test_setup(a_quiet_client_is_kept_alive_and_a_silent_one_dropped, shake_hands),
        cmocka_unit_test_setup(a_later_hello_restarts_the_session, shake_hands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
