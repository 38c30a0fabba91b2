#include "surfaces/net/osc/server.h"

#include <string.h>

#include "matrix/signal/log.h"
#include "surfaces/net/datagrams.h"
#include "surfaces/net/osc/feedback.h"
#include "surfaces/net/osc/routes.h"
#include "surfaces/net/recipients.h"
#include "surfaces/net/throttle.h"

enum {
    HOSTS_MAX = 64,
    MISSING_COST = 50,     /* tokens for a file that is not there: its folder is searched */
    STATUS_PER_FRAME = 48, /* messages; all at once would overflow a recipient's socket */
};

/* OSC has no sessions, and some senders use a new port for every message, so a host is a client. */
struct host {
    xp_address address;
    uint64_t heard_ms;
    xp_throttle throttle;
    xp_remote_fader faders[XP_ME_COUNT];
};

struct server {
    char feedback_list[XP_TEXT_SIZE];
    const xp_registry *registry;
    xp_datagrams port;
    xp_recipients recipients;
    xp_remote_fader bars[XP_ME_COUNT];  /* shared, since feedback keeps everyone's in step */
    int status_next[XP_RECIPIENTS_MAX]; /* the id of the next control that each has to be told */
    struct host hosts[HOSTS_MAX];
};

/* One datagram being read. */
struct visit {
    struct server *server;
    struct host *host;
    const xp_address *peer;
    uint64_t now_ms;
};

static const xp_field keys[] = {
    {"osc_feedback", XP_TEXT, XP_AT(struct server, feedback_list),
     "Where to send changes as OSC over UDP: HOST:PORT, between commas"},
    {0},
};

/* A new host takes the place of the one that has been quiet longest. */
static struct host *find_host(struct server *server, xp_address address)
{
    xp_address_set_port(&address, 0);
    struct host *quietest = server->hosts;
    for (struct host *host = server->hosts; host < server->hosts + HOSTS_MAX; host++) {
        if (host->heard_ms && xp_address_equal(&host->address, &address))
            return host;
        quietest = host->heard_ms < quietest->heard_ms ? host : quietest;
    }
    server->port.door->clients += !quietest->heard_ms;
    *quietest = (struct host){address};
    return quietest;
}

static void answer_query(const struct visit *visit, const xp_control *param)
{
    xp_osc_message message;
    uint8_t packet[XP_OSC_PACKET_MAX];
    xp_osc_describe(&message, xp_hub_state(visit->server->port.hub), param);
    xp_datagrams_reply(&visit->server->port, visit->peer, packet, xp_osc_write(&message, packet));
}

static void complain(struct server *server, const xp_osc_message *message)
{
    server->port.door->malformed++;
    if (!xp_datagrams_may_complain(&server->port))
        return;
    xp_command command;
    xp_error why;
    xp_osc_route(server->registry, message, &command, &why);
    xp_log("osc: %s: %s", message->address, why.text);
}

static void submit(const struct visit *visit, const xp_osc_message *message, xp_command *command)
{
    xp_datagrams *port = &visit->server->port;
    xp_error why;
    if (xp_command_vet(command, &why) == 0) {
        xp_datagrams_submit(port, command);
        return;
    }
    xp_throttle_spend(&visit->host->throttle, visit->now_ms, MISSING_COST);
    port->door->malformed++;
    if (xp_datagrams_may_complain(port))
        xp_log("osc: %s: %s", message->address, why.text);
}

static void handle(void *user, const xp_osc_message *message)
{
    const struct visit *visit = user;
    struct server *server = visit->server;
    if (!xp_throttle_allows(&visit->host->throttle, visit->now_ms) ||
        !xp_datagrams_have_room(&server->port)) {
        server->port.door->limited++;
        return;
    }
    xp_throttle_spend(&visit->host->throttle, visit->now_ms, 1);
    xp_command command;
    switch (xp_osc_route(server->registry, message, &command, NULL)) {
    case XP_OSC_FADER:
        if (xp_remote_fader_move(&visit->host->faders[xp_osc_tbar_index(command.control)],
                                 &command.number))
            xp_datagrams_submit(&server->port, &command);
        break;
    case XP_OSC_BAR:
        command.number = xp_remote_fader_alternate(
            &server->bars[xp_osc_tbar_index(command.control)], command.number);
        xp_datagrams_submit(&server->port, &command);
        break;
    case XP_OSC_COMMAND:
        submit(visit, message, &command);
        break;
    case XP_OSC_QUERY:
        answer_query(visit, command.control);
        break;
    case XP_OSC_STATUS:
        memset(server->status_next, 0, sizeof server->status_next);
        break;
    case XP_OSC_UNKNOWN:
        complain(server, message);
        break;
    case XP_OSC_RELEASE:
        break;
    }
}

static void receive(void *self, const xp_address *peer, const uint8_t *bytes, size_t size)
{
    struct server *server = self;
    struct visit visit = {server, find_host(server, *peer), peer,
                          uv_now(xp_hub_loop(server->port.hub))};
    visit.host->heard_ms = visit.now_ms;
    server->port.door->malformed += xp_osc_read(bytes, size, handle, &visit) < 0;
}

static void broadcast(void *self, const xp_osc_message *message)
{
    struct server *server = self;
    uint8_t packet[XP_OSC_PACKET_MAX];
    size_t size = xp_osc_write(message, packet);
    for (int i = 0; size && i < server->recipients.count; i++)
        xp_recipient_send(&server->recipients.each[i], packet, size);
}

static void send_to_one(void *recipient, const xp_osc_message *message)
{
    uint8_t packet[XP_OSC_PACKET_MAX];
    size_t size = xp_osc_write(message, packet);
    if (size)
        xp_recipient_send(recipient, packet, size);
}

/* Meters and counters are left to be asked for. */
static bool is_told(const xp_control *control)
{
    return control->field &&
           (!(control->field->flags & XP_RESTLESS) || xp_osc_tbar_index(control) >= 0);
}

static void tell_changes(struct server *server, const xp_state *now, const xp_state *before)
{
    xp_osc_feedback feedback = {xp_registry_roster(server->registry), server->bars, broadcast,
                                server};
    for (int id = 0; id < xp_registry_count(server->registry); id++) {
        const xp_control *control = xp_registry_at(server->registry, id);
        if (is_told(control) && xp_state_differs(now, before, control))
            xp_osc_tell(&feedback, now, before, control);
    }
}

/* One that is still being looked up, or has been out of reach, starts from the top when it can. */
static void continue_status(struct server *server, int index, const xp_state *now)
{
    xp_recipient *recipient = &server->recipients.each[index];
    xp_osc_feedback feedback = {xp_registry_roster(server->registry), server->bars, send_to_one,
                                recipient};
    int *next = &server->status_next[index], count = xp_registry_count(server->registry);
    for (int sent = 0; recipient->ready && sent < STATUS_PER_FRAME && *next < count;) {
        const xp_control *control = xp_registry_at(server->registry, (*next)++);
        sent += is_told(control) ? xp_osc_tell(&feedback, now, NULL, control) : 0;
    }
    if (!recipient->ready)
        *next = 0;
}

static void update(void *self, const xp_state *now, const xp_state *before)
{
    struct server *server = self;
    xp_recipients_tend(&server->recipients);
    if (server->recipients.count && before)
        tell_changes(server, now, before);
    for (int i = 0; i < server->recipients.count; i++)
        continue_status(server, i, now);
}

static int create(void *self, xp_hub *hub, xp_error *err)
{
    (void)err;
    struct server *server = self;
    const xp_studio *studio = xp_hub_studio(hub);
    xp_section *section = xp_show_only(studio->show, "control");
    server->registry = studio->registry;
    server->port = (xp_datagrams){hub, xp_gate_door(hub, XP_PROTOCOL_OSC), receive, server};
    xp_section_read(section, keys, NULL, server);
    xp_recipients_read(&server->recipients, hub, keys[0].name, server->feedback_list);
    for (int i = 0; i < server->recipients.count; i++)
        if (server->recipients.each[i].tcp)
            xp_section_complain(section, keys[0].name, "OSC is sent over UDP only; remove tcp://");
    return 0;
}

static int start(void *self, xp_error *err)
{
    struct server *server = self;
    return xp_datagrams_open(&server->port, err);
}

static void stop(void *self)
{
    struct server *server = self;
    xp_datagrams_close(&server->port);
    xp_recipients_stop(&server->recipients);
}

const xp_surface xp_osc_surface = {sizeof(struct server), create, NULL, start, update, stop};
