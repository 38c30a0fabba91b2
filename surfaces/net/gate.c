#include "surfaces/net/gate.h"

#include <string.h>
#include <unistd.h>

struct keys {
    char listen[XP_PROTOCOL_COUNT][XP_HOST_SIZE];
    char allow[XP_TEXT_SIZE];
};

/* The first rows are in the order of xp_protocol. */
static const xp_field keys[] = {
    {"text", XP_TEXT, XP_AT(struct keys, listen[XP_PROTOCOL_TEXT]),
     "Where to take lines of commands over TCP: PORT for loopback, or ADDRESS:PORT"},
    {"atem", XP_TEXT, XP_AT(struct keys, listen[XP_PROTOCOL_ATEM]),
     "Where to serve the ATEM protocol over UDP; controllers expect port 9910"},
    {"osc", XP_TEXT, XP_AT(struct keys, listen[XP_PROTOCOL_OSC]),
     "Where to take OSC messages over UDP"},
    {"allow", XP_TEXT, XP_AT(struct keys, allow),
     "The only addresses and subnets that get a reply; needed to listen beyond loopback"},
    {0},
};

struct gate {
    xp_section *section;
    struct keys keys;
    xp_allow_list allow;
    xp_address addresses[XP_PROTOCOL_COUNT];
    xp_door doors[XP_PROTOCOL_COUNT];
};

static int read_address(struct gate *gate, xp_protocol protocol, xp_error *err)
{
    const char *text = gate->keys.listen[protocol];
    int rc = xp_address_parse(&gate->addresses[protocol], text, err);
    if (rc == 0 && !gate->keys.allow[0] && !xp_address_is_loopback(&gate->addresses[protocol]))
        return xp_fail(err, -EPERM,
                       "anyone who can reach %s could switch the show; say who may, as in "
                       "allow = 192.168.1.0/24",
                       text);
    return rc;
}

static int create(void *self, xp_hub *hub, xp_error *err)
{
    (void)err;
    struct gate *gate = self;
    xp_error why;
    gate->section = xp_show_only(xp_hub_studio(hub)->show, "control");
    xp_section_read(gate->section, keys, NULL, &gate->keys);
    if (xp_allow_list_parse(&gate->allow, gate->keys.allow, &why) < 0)
        xp_section_complain(gate->section, "allow", "%s", why.text);
    for (xp_protocol p = 0; p < XP_PROTOCOL_COUNT; p++) {
        gate->doors[p] = (xp_door){keys[p].name, -1, &gate->allow};
        if (gate->keys.listen[p][0] && read_address(gate, p, &why) < 0)
            xp_section_complain(gate->section, keys[p].name, "%s", why.text);
    }
    return 0;
}

static const char *remedy(int error_number)
{
    switch (error_number) {
    case EADDRINUSE:
        return "the port is in use; stop the other program, or choose another port";
    case EADDRNOTAVAIL:
        return "this machine has no such address; see `ip address`, or use 0.0.0.0";
    case EACCES:
        return "ports below 1024 need privileges; choose a higher one";
    default:
        return strerror(error_number);
    }
}

static int open_door(struct gate *gate, xp_protocol protocol, xp_error *err)
{
    const xp_address *address = &gate->addresses[protocol];
    int stream = protocol == XP_PROTOCOL_TEXT;
    int fd = gate->doors[protocol].fd =
        socket(address->any.sa_family,
               (stream ? SOCK_STREAM : SOCK_DGRAM) | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* For TCP this allows a quick restart. For UDP it would let two mixers share the port. */
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &stream, sizeof stream) == 0 &&
        bind(fd, &address->any, xp_address_size(address)) == 0 &&
        (!stream || listen(fd, SOMAXCONN) == 0))
        return 0;
    int error_number = errno;
    return xp_fail(err, -error_number, "cannot listen on %s = %s: %s", keys[protocol].name,
                   gate->keys.listen[protocol], remedy(error_number));
}

static void check(void *self, FILE *out)
{
    struct gate *gate = self;
    xp_error why;
    for (xp_protocol p = 0; p < XP_PROTOCOL_COUNT; p++) {
        if (!gate->keys.listen[p][0])
            continue;
        if (open_door(gate, p, &why) < 0)
            xp_section_complain(gate->section, keys[p].name, "%s", why.text);
        else
            fprintf(out, "control %s: %s is free\n", keys[p].name, gate->keys.listen[p]);
    }
}

static int start(void *self, xp_error *err)
{
    struct gate *gate = self;
    int rc = 0;
    for (xp_protocol p = 0; rc == 0 && p < XP_PROTOCOL_COUNT; p++)
        if (gate->keys.listen[p][0])
            rc = open_door(gate, p, err);
    return rc;
}

static void destroy(void *self)
{
    struct gate *gate = self;
    for (xp_protocol p = 0; p < XP_PROTOCOL_COUNT; p++)
        if (gate->doors[p].fd >= 0)
            close(gate->doors[p].fd);
}

const xp_surface xp_gate_surface = {sizeof(struct gate), create, check, start, .destroy = destroy};

xp_door *xp_gate_door(xp_hub *hub, xp_protocol protocol)
{
    struct gate *gate = xp_hub_surface(hub, &xp_gate_surface);
    return &gate->doors[protocol];
}

bool xp_door_admits(xp_door *door, const xp_address *peer)
{
    bool admitted = xp_allow_list_admits(door->allow, peer);
    door->refused += !admitted;
    return admitted;
}

int xp_door_take_socket(xp_door *door)
{
    int fd = door->fd;
    door->fd = -1;
    return fd;
}
