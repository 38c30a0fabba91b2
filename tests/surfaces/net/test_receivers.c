/* A receiver's alarm, over a real socket on loopback. */
#include <arpa/inet.h>
#include <unistd.h>

#include "surfaces/net/receivers.h"
#include "tests/support/unit.h"

static int listen_on_loopback(xp_endpoint *endpoint)
{
    xp_address address = {.v4 = {AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}};
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    assert_int_equal(bind(fd, &address.any, sizeof address.v4), 0);
    assert_int_equal(getsockname(fd, &address.any, &(socklen_t){sizeof address}), 0);
    *endpoint = (xp_endpoint){"127.0.0.1"};
    snprintf(endpoint->port, sizeof endpoint->port, "%u", ntohs(address.v4.sin_port));
    return fd;
}

/* As if the wait between tries were over. */
static void try_again(xp_receivers *receivers)
{
    uv_run(receivers->each->loop, UV_RUN_NOWAIT);
    receivers->each->tried_ms = 0;
    xp_receivers_tend(receivers);
    assert_true(receivers->each->ready);
}

static void the_alarm_stays_until_something_is_sent(void **state)
{
    (void)state;
    static const char too_long_for_udp[1 << 16];
    static xp_receivers receivers = {.count = 1};
    uv_loop_t loop;
    assert_int_equal(uv_loop_init(&loop), 0);
    xp_alarms *alarms = xp_alarms_create();
    xp_alarm_text raised;
    xp_receiver *receiver = receivers.each;
    *receiver = (xp_receiver){.key = "tsl5", .alarm = xp_alarms_add(alarms), .loop = &loop};
    int fd = listen_on_loopback(&receiver->endpoint);

    try_again(&receivers);
    xp_receiver_send(receiver, too_long_for_udp, sizeof too_long_for_udp);
    assert_false(receiver->ready);
    try_again(&receivers);
    assert_int_equal(xp_alarms_read(alarms, &raised, 1), 1);
    xp_receiver_send(receiver, "hello", 5);
    assert_int_equal(xp_alarms_read(alarms, &raised, 1), 0);
    assert_int_equal(recv(fd, raised.text, sizeof raised.text, 0), 5);

    xp_receivers_stop(&receivers);
    uv_run(&loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&loop), 0);
    xp_alarms_destroy(&alarms);
    close(fd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_alarm_stays_until_something_is_sent)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
