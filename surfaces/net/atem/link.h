/* The server's end of one ATEM session: the handshake, and packets delivered once and in order
 * over UDP. It does no I/O and reads no clock. Embedded in its owner, with nothing to release; one
 * thread; cannot fail. */
#pragma once

#include "surfaces/net/atem/packet.h"

enum {
    XP_ATEM_WINDOW = 48,  /* packets of state that may be unacknowledged */
    XP_ATEM_HISTORY = 64, /* packets kept; the difference is room for keep-alives */
    XP_ATEM_RESEND_MS = 100,
    XP_ATEM_KEEP_ALIVE_MS = 500,
    XP_ATEM_TIME_OUT_MS = 5000,
};

typedef void xp_atem_transmit(void *user, const uint8_t *bytes, size_t size);

typedef struct xp_atem_link {
    xp_atem_transmit *transmit;
    void *user;
    uint16_t number;        /* of the client, from 1 */
    uint16_t hello_session; /* the client's choice, used until the handshake is over */
    bool established;
    bool numbered; /* the client has shown that it counts its packets */
    uint16_t last_id_in;

    /* Our packets are counted from 1 without wrapping; the wire carries the low 15 bits. */
    uint64_t sent, acknowledged;
    uint64_t opened_ms, heard_ms, sent_ms, waiting_since_ms;
    struct xp_atem_kept {
        size_t size;
        uint8_t bytes[XP_ATEM_PACKET_MAX];
    } history[XP_ATEM_HISTORY];
} xp_atem_link;

typedef enum xp_atem_arrival {
    XP_ATEM_NOTHING_NEW, /* the link has dealt with it */
    XP_ATEM_ESTABLISHED, /* the client now waits for the whole state */
    XP_ATEM_COMMANDS,    /* to be run, once, after xp_atem_link_accept; or left to be sent again */
    XP_ATEM_OUT_OF_TURN, /* a repeat, or beyond a gap */
} xp_atem_arrival;

/* Answers a hello, starting afresh unless it only repeats the last. `transmit`, `user` and
 * `number` must be set, and the rest zeroed the first time. False if it was a repeat. */
bool xp_atem_link_greet(xp_atem_link *link, const xp_atem_packet *hello, uint64_t now_ms);

/* The answer to a hello for which there is no room. Returns its size. */
size_t xp_atem_write_refusal(const xp_atem_packet *hello, uint8_t out[XP_ATEM_PACKET_MAX]);

/* Any packet but a hello. */
xp_atem_arrival xp_atem_link_receive(xp_atem_link *link, const xp_atem_packet *packet,
                                     uint64_t now_ms);

void xp_atem_link_accept(xp_atem_link *link, const xp_atem_packet *packet);

bool xp_atem_link_has_room(const xp_atem_link *link);

/* Sends a payload, which may be empty, until it is acknowledged. Only while there is room. */
void xp_atem_link_send(xp_atem_link *link, const uint8_t *payload, size_t size, uint64_t now_ms);

/* Every few tens of milliseconds: resends and keeps alive. False once the client is lost. */
bool xp_atem_link_tend(xp_atem_link *link, uint64_t now_ms);
