#include "surfaces/net/atem/packet.h"

#include <errno.h>
#include <string.h>

enum {
    LENGTH_MASK = 0x07ff, /* the flags take the rest of the first two bytes */
    NAME_AT = 4,
    NAME_SIZE = 4,
};

int xp_atem_packet_parse(xp_atem_packet *packet, const uint8_t *bytes, size_t size)
{
    if (size < XP_ATEM_HEADER_SIZE || (xp_atem_get16(bytes) & LENGTH_MASK) != size)
        return -EBADMSG;
    *packet = (xp_atem_packet){
        .flags = bytes[0] & (uint8_t) ~(LENGTH_MASK >> 8),
        .session = xp_atem_get16(bytes + 2),
        .acknowledged = xp_atem_get16(bytes + 4),
        .wanted = xp_atem_get16(bytes + 6),
        .id = xp_atem_get16(bytes + 10),
        .payload = bytes + XP_ATEM_HEADER_SIZE,
        .size = size - XP_ATEM_HEADER_SIZE,
    };
    if (packet->flags & XP_ATEM_HELLO)
        return packet->size ? 0 : -EBADMSG;
    xp_atem_packet rest = *packet;
    for (xp_atem_command command; xp_atem_packet_next(&rest, &command);)
        ;
    return rest.size ? -EBADMSG : 0;
}

size_t xp_atem_packet_write(const xp_atem_packet *packet, uint8_t out[XP_ATEM_PACKET_MAX])
{
    size_t size = XP_ATEM_HEADER_SIZE + packet->size;
    xp_atem_put16(out, (unsigned)packet->flags << 8 | (unsigned)size);
    xp_atem_put16(out + 2, packet->session);
    xp_atem_put16(out + 4, packet->acknowledged);
    xp_atem_put16(out + 6, packet->wanted);
    xp_atem_put16(out + 8, 0);
    xp_atem_put16(out + 10, packet->id);
    if (packet->size)
        memcpy(out + XP_ATEM_HEADER_SIZE, packet->payload, packet->size);
    return size;
}

bool xp_atem_packet_next(xp_atem_packet *packet, xp_atem_command *command)
{
    size_t size = packet->size < XP_ATEM_COMMAND_HEADER_SIZE ? 0 : xp_atem_get16(packet->payload);
    if (size < XP_ATEM_COMMAND_HEADER_SIZE || size > packet->size)
        return false;
    *command = (xp_atem_command){.data = packet->payload + XP_ATEM_COMMAND_HEADER_SIZE,
                                 .size = size - XP_ATEM_COMMAND_HEADER_SIZE};
    memcpy(command->name, packet->payload + NAME_AT, NAME_SIZE);
    packet->payload += size;
    packet->size -= size;
    return true;
}

bool xp_atem_payload_add(uint8_t payload[XP_ATEM_PAYLOAD_MAX], size_t *size,
                         const xp_atem_command *command)
{
    size_t padded = XP_ATEM_COMMAND_HEADER_SIZE + (command->size + 3) / 4 * 4;
    if (*size + padded > XP_ATEM_PAYLOAD_MAX)
        return false;
    uint8_t *at = memset(payload + *size, 0, padded);
    xp_atem_put16(at, (unsigned)padded);
    memcpy(at + NAME_AT, command->name, NAME_SIZE);
    memcpy(at + XP_ATEM_COMMAND_HEADER_SIZE, command->data, command->size);
    *size += padded;
    return true;
}
