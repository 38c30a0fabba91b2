#include "surfaces/net/receivers.h"

#include <string.h>

#include "matrix/signal/words.h"
#include "surfaces/net/stream.h"

enum {
    RETRY_MS = 1000,
    CONNECT_MS = 5000,
    BACKLOG_MAX = 1 << 14, /* bytes, beyond what the kernel holds */
    UNANSWERED_MS = 10000, /* after which TCP gives a silent peer up */
};

static int read_one(xp_receiver *receiver, const char *word, xp_error *err)
{
    const char *tcp = xp_text_after(word, "tcp://"), *udp = xp_text_after(word, "udp://");
    receiver->tcp = tcp;
    return xp_endpoint_parse(&receiver->endpoint, tcp ? tcp : udp ? udp : word, err);
}

void xp_receivers_read(xp_receivers *receivers, xp_hub *hub, const char *key, const char *text)
{
    const xp_studio *studio = xp_hub_studio(hub);
    xp_place place = xp_section_place(xp_show_only(studio->show, "control"), key);
    char copy[XP_TEXT_SIZE], *rest = copy;
    xp_text_copy(copy, sizeof copy, text);
    for (const char *word; (word = strsep(&rest, ", \t"));) {
        if (!word[0])
            continue;
        if (receivers->count == XP_RECEIVERS_MAX) {
            xp_problems_add(studio->problems, place,
                            "%s takes at most %d receivers; use a broadcast address", key,
                            XP_RECEIVERS_MAX);
            return;
        }
        xp_receiver *receiver = &receivers->each[receivers->count++];
        *receiver = (xp_receiver){
            .key = key, .alarm = xp_alarms_add(studio->alarms), .loop = xp_hub_loop(hub)};
        xp_error why;
        if (read_one(receiver, word, &why) < 0)
            xp_problems_add(studio->problems, place, "%s", why.text);
    }
}

static void on_closed(uv_handle_t *handle)
{
    xp_receiver *receiver = handle->data;
    receiver->step = XP_RECEIVER_IDLE;
}

static void hang_up(xp_receiver *receiver)
{
    receiver->ready = false;
    if (receiver->step != XP_RECEIVER_OPEN)
        return;
    receiver->step = XP_RECEIVER_CLOSING;
    uv_close(&receiver->socket.handle, on_closed);
}

static void fail(xp_receiver *receiver, int code)
{
    xp_alarm_raise(receiver->alarm, "%s: cannot reach %.80s:%s (%s), trying again", receiver->key,
                   receiver->endpoint.host, receiver->endpoint.port,
                   code == UV_EOF ? "it hung up" : uv_strerror(code));
    hang_up(receiver);
}

/* Receivers have nothing to say: reading only shows at once when one has gone. */
static void on_room(uv_handle_t *handle, size_t suggested, uv_buf_t *room)
{
    (void)handle, (void)suggested;
    static char discarded[256];
    *room = (uv_buf_t){discarded, sizeof discarded};
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *room)
{
    (void)room;
    if (size < 0)
        fail(stream->data, (int)size);
}

static void on_connected(uv_connect_t *connection, int status)
{
    xp_receiver *receiver = connection->handle->data;
    uv_os_fd_t fd = -1;
    if (status == UV_ECANCELED)
        return;
    if (status == 0)
        status = uv_fileno(&receiver->socket.handle, &fd);
    if (status == 0)
        status = uv_read_start(&receiver->socket.stream, on_room, on_read);
    if (status < 0) {
        fail(receiver, status);
        return;
    }
    setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &(int){UNANSWERED_MS}, sizeof(int));
    uv_tcp_nodelay(&receiver->socket.tcp, true);
    receiver->ready = true;
}

static void open_socket(xp_receiver *receiver)
{
    int rc = receiver->tcp ? uv_tcp_init(receiver->loop, &receiver->socket.tcp)
                           : uv_udp_init_ex(receiver->loop, &receiver->socket.udp,
                                            receiver->address.any.sa_family);
    if (rc == 0) {
        receiver->step = XP_RECEIVER_OPEN;
        receiver->socket.handle.data = receiver;
        receiver->tried_ms = uv_now(receiver->loop); /* however long the name took */
        rc = receiver->tcp ? uv_tcp_connect(&receiver->connection, &receiver->socket.tcp,
                                            &receiver->address.any, on_connected)
                           : uv_udp_set_broadcast(&receiver->socket.udp, true);
    }
    if (rc < 0)
        fail(receiver, rc);
    else
        receiver->ready = !receiver->tcp;
}

static void on_found(uv_getaddrinfo_t *lookup, int status, struct addrinfo *found)
{
    xp_receiver *receiver = lookup->data;
    receiver->step = XP_RECEIVER_IDLE;
    /* Where a name has both, small devices listen on IPv4. */
    const struct addrinfo *best = found;
    for (const struct addrinfo *each = found; each; each = each->ai_next)
        best = best->ai_family != AF_INET && each->ai_family == AF_INET ? each : best;
    if (best && !receiver->stopped) {
        receiver->address = xp_address_from(best->ai_addr);
        open_socket(receiver);
    } else if (!receiver->stopped) {
        fail(receiver, status);
    }
    uv_freeaddrinfo(found);
}

static void find(xp_receiver *receiver)
{
    /* An address does not queue behind names that are slow to look up. */
    if (xp_address_of(&receiver->address, &receiver->endpoint)) {
        open_socket(receiver);
        return;
    }
    receiver->lookup.data = receiver;
    int rc = uv_getaddrinfo(receiver->loop, &receiver->lookup, on_found, receiver->endpoint.host,
                            receiver->endpoint.port, &(struct addrinfo){.ai_socktype = SOCK_DGRAM});
    if (rc < 0)
        fail(receiver, rc);
    else
        receiver->step = XP_RECEIVER_FINDING;
}

void xp_receivers_tend(xp_receivers *receivers)
{
    for (xp_receiver *each = receivers->each; each < receivers->each + receivers->count; each++) {
        uint64_t now_ms = uv_now(each->loop), waited_ms = now_ms - each->tried_ms;
        if (each->step == XP_RECEIVER_IDLE && waited_ms >= RETRY_MS) {
            each->tried_ms = now_ms;
            find(each);
        } else if (each->step == XP_RECEIVER_OPEN && !each->ready && waited_ms >= CONNECT_MS) {
            fail(each, UV_ETIMEDOUT);
        }
    }
}

void xp_receiver_send(xp_receiver *receiver, const void *bytes, size_t size)
{
    if (!receiver->ready)
        return;
    int rc;
    if (!receiver->tcp)
        rc = uv_udp_try_send(&receiver->socket.udp, &(uv_buf_t){(char *)bytes, size}, 1,
                             &receiver->address.any);
    else if (uv_stream_get_write_queue_size(&receiver->socket.stream) > BACKLOG_MAX)
        rc = UV_ENOBUFS;
    else
        rc = xp_stream_send(&receiver->socket.stream, bytes, size);
    /* A UDP socket opens whatever the state of the network, so only a send shows that all is well.
     */
    if (rc >= 0)
        xp_alarm_clear(receiver->alarm);
    else if (rc != UV_EAGAIN)
        fail(receiver, rc);
}

void xp_receivers_stop(xp_receivers *receivers)
{
    for (xp_receiver *each = receivers->each; each < receivers->each + receivers->count; each++) {
        each->stopped = true;
        if (each->step == XP_RECEIVER_FINDING)
            uv_cancel((uv_req_t *)&each->lookup);
        hang_up(each);
    }
}
