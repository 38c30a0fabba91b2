#include "surfaces/net/atem/link.h"

enum {
    ID_MASK = 0x7fff,
    SESSION_BASE = 0x8000,
    HELLO_SIZE = 8,
    HELLO_ACCEPTED = 2,
    HELLO_NO_ROOM = 3,
    HELLO_ECHO_MS = 500, /* a hello as soon as this after the last is the network's doing */
};

static size_t write_hello(uint8_t out[XP_ATEM_PACKET_MAX], uint16_t session, uint8_t status,
                          uint16_t number)
{
    uint8_t payload[HELLO_SIZE] = {status};
    xp_atem_put16(payload + 2, number);
    return xp_atem_packet_write(
        &(xp_atem_packet){XP_ATEM_HELLO, session, .payload = payload, .size = sizeof payload}, out);
}

size_t xp_atem_write_refusal(const xp_atem_packet *hello, uint8_t out[XP_ATEM_PACKET_MAX])
{
    return write_hello(out, hello->session, HELLO_NO_ROOM, 0);
}

static void welcome(xp_atem_link *link, uint64_t now_ms)
{
    uint8_t out[XP_ATEM_PACKET_MAX];
    link->transmit(link->user, out,
                   write_hello(out, link->hello_session, HELLO_ACCEPTED, link->number));
    link->sent_ms = now_ms;
}

bool xp_atem_link_greet(xp_atem_link *link, const xp_atem_packet *hello, uint64_t now_ms)
{
    if (link->established && hello->session == link->hello_session &&
        now_ms - link->opened_ms < HELLO_ECHO_MS)
        return false;
    link->hello_session = hello->session;
    link->established = link->numbered = false;
    link->last_id_in = 0;
    link->sent = link->acknowledged = 0;
    link->opened_ms = link->heard_ms = now_ms;
    welcome(link, now_ms);
    return true;
}

static uint16_t session_of(const xp_atem_link *link)
{
    return (uint16_t)(SESSION_BASE + link->number);
}

/* How many packets before our latest the one with this id was. */
static uint64_t age_of(const xp_atem_link *link, unsigned id)
{
    return (link->sent - id) & ID_MASK;
}

static void resend(xp_atem_link *link, uint64_t count)
{
    struct xp_atem_kept *kept = &link->history[count % XP_ATEM_HISTORY];
    kept->bytes[0] |= XP_ATEM_RESENT;
    link->transmit(link->user, kept->bytes, kept->size);
}

/* Clients differ over whether they name the packet that they lack or the one before it. */
static void answer_resend_request(xp_atem_link *link, uint16_t wanted)
{
    for (unsigned id = wanted; id <= wanted + 1U; id++)
        if (age_of(link, id) < XP_ATEM_HISTORY && age_of(link, id) < link->sent)
            resend(link, link->sent - age_of(link, id));
}

static void take_acknowledgement(xp_atem_link *link, uint16_t id, uint64_t now_ms)
{
    uint64_t age = age_of(link, id);
    if (age < link->sent - link->acknowledged) {
        link->acknowledged = link->sent - age;
        link->waiting_since_ms = now_ms;
    } else if (id == 0 && link->sent < XP_ATEM_WINDOW) {
        /* A late copy of our hello has sent the client back to the start. */
        link->acknowledged = 0;
    }
}

static void acknowledge(xp_atem_link *link)
{
    uint8_t out[XP_ATEM_PACKET_MAX];
    xp_atem_packet ack = {XP_ATEM_ACK, session_of(link), link->last_id_in};
    link->transmit(link->user, out, xp_atem_packet_write(&ack, out));
}

/* Some tally firmware gives every packet id 0, and some clients count with all 16 bits. */
static bool is_next(const xp_atem_link *link, uint16_t id)
{
    return ((id - link->last_id_in) & ID_MASK) == 1 || (id == 0 && !link->numbered);
}

xp_atem_arrival xp_atem_link_receive(xp_atem_link *link, const xp_atem_packet *packet,
                                     uint64_t now_ms)
{
    link->heard_ms = now_ms;
    if (!link->established) {
        link->established = packet->flags & XP_ATEM_ACK && packet->acknowledged == 0;
        return link->established ? XP_ATEM_ESTABLISHED : XP_ATEM_OUT_OF_TURN;
    }
    if (packet->flags & XP_ATEM_ACK)
        take_acknowledgement(link, packet->acknowledged, now_ms);
    if (packet->flags & XP_ATEM_RESEND_REQUEST)
        answer_resend_request(link, packet->wanted);
    if (!(packet->flags & XP_ATEM_RELIABLE))
        return XP_ATEM_NOTHING_NEW;
    if (is_next(link, packet->id))
        return XP_ATEM_COMMANDS;
    acknowledge(link);
    return XP_ATEM_OUT_OF_TURN;
}

void xp_atem_link_accept(xp_atem_link *link, const xp_atem_packet *packet)
{
    link->last_id_in = packet->id;
    link->numbered |= packet->id != 0;
    acknowledge(link);
}

bool xp_atem_link_has_room(const xp_atem_link *link)
{
    return link->established && link->sent - link->acknowledged < XP_ATEM_WINDOW;
}

void xp_atem_link_send(xp_atem_link *link, const uint8_t *payload, size_t size, uint64_t now_ms)
{
    if (link->sent == link->acknowledged)
        link->waiting_since_ms = now_ms;
    struct xp_atem_kept *kept = &link->history[++link->sent % XP_ATEM_HISTORY];
    xp_atem_packet packet = {XP_ATEM_RELIABLE, session_of(link), .id = link->sent & ID_MASK,
                             .payload = payload, .size = size};
    kept->size = xp_atem_packet_write(&packet, kept->bytes);
    link->transmit(link->user, kept->bytes, kept->size);
    link->sent_ms = now_ms;
}

bool xp_atem_link_tend(xp_atem_link *link, uint64_t now_ms)
{
    uint64_t waiting = link->sent - link->acknowledged;
    if (now_ms - link->heard_ms >= XP_ATEM_TIME_OUT_MS || waiting >= XP_ATEM_HISTORY)
        return false;
    if (waiting && now_ms - link->waiting_since_ms >= XP_ATEM_RESEND_MS) {
        /* All of them, in order: clients throw away whatever follows a gap. */
        for (uint64_t count = link->acknowledged + 1; count <= link->sent; count++)
            resend(link, count);
        link->waiting_since_ms = now_ms;
    }
    if (now_ms - link->sent_ms < XP_ATEM_KEEP_ALIVE_MS)
        return true;
    /* A fresh one even while resending, as some clients never acknowledge a resent packet. */
    if (link->established)
        xp_atem_link_send(link, NULL, 0, now_ms);
    else
        welcome(link, now_ms);
    return true;
}
