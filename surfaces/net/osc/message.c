#include "surfaces/net/osc/message.h"

#include <arpa/inet.h>
#include <lo/lo.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    BUNDLE_HEADER_SIZE = 16, /* "#bundle" and a time tag */
    BUNDLE_DEPTH_MAX = 4,
};

#define READABLE_TYPES "ihfdsSTFNI"

/* liblo's arguments are aligned to only four bytes. */
#define ARGUMENT_AS(type, argument) (*(type *)memcpy(&(type){0}, argument, sizeof(type)))

static double number_of(char type, const void *argument)
{
    switch (type) {
    case LO_INT32:
        return ARGUMENT_AS(int32_t, argument);
    case LO_INT64:
        return (double)ARGUMENT_AS(int64_t, argument);
    case LO_FLOAT:
        return ARGUMENT_AS(float, argument);
    case LO_DOUBLE:
        return ARGUMENT_AS(double, argument);
    default:
        return type == LO_TRUE;
    }
}

static bool add_argument(xp_osc_message *message, char type, const void *argument)
{
    if (type == LO_NIL || type == LO_INFINITUM)
        return true;
    bool first = message->type == XP_OSC_NOTHING, text = type == LO_STRING || type == LO_SYMBOL;
    bool real = type == LO_FLOAT || type == LO_DOUBLE;
    message->type = text || !first ? XP_OSC_TEXT : real ? XP_OSC_REAL : XP_OSC_INTEGER;
    message->number = text ? 0 : number_of(type, argument);
    char digits[32];
    /* No more digits than a float has, so that 0.1 stays 0.1. */
    snprintf(digits, sizeof digits, "%.*g", type == LO_FLOAT ? 7 : 15, message->number);
    return isfinite(message->number) &&
           xp_text_append(message->text, sizeof message->text, first ? "" : " ") &&
           xp_text_append(message->text, sizeof message->text, text ? argument : digits);
}

/* liblo is shown only the types that we use: it trusts the length of a blob. */
static bool is_readable(const char *bytes, size_t size)
{
    size_t types_at = (strnlen(bytes, size) + 4) / 4 * 4;
    if (size % 4 || types_at >= size || bytes[0] != '/' || bytes[types_at] != ',')
        return false;
    const char *types = bytes + types_at + 1;
    size_t room = size - types_at - 1;
    return strnlen(types, room) < room && !types[strspn(types, READABLE_TYPES)];
}

static int read_message(const uint8_t *bytes, size_t size, xp_osc_handler *handle, void *user)
{
    xp_osc_message message = {0};
    if (!is_readable((const char *)bytes, size) ||
        !xp_text_copy(message.address, sizeof message.address, (const char *)bytes))
        return -EBADMSG;
    lo_message parsed = lo_message_deserialise((void *)bytes, size, NULL);
    if (!parsed)
        return -EBADMSG;
    const char *types = lo_message_get_types(parsed);
    lo_arg **arguments = lo_message_get_argv(parsed);
    bool good = true;
    for (int i = 0; good && types[i]; i++)
        good = add_argument(&message, types[i], arguments[i]);
    lo_message_free(parsed);
    if (good)
        handle(user, &message);
    return good ? 0 : -EBADMSG;
}

static int read_packet(const uint8_t *bytes, size_t size, int depth, xp_osc_handler *handle,
                       void *user)
{
    if (size < BUNDLE_HEADER_SIZE || memcmp(bytes, "#bundle", sizeof "#bundle") != 0)
        return read_message(bytes, size, handle, user);
    int rc = depth < BUNDLE_DEPTH_MAX ? 0 : -EBADMSG;
    for (size_t at = BUNDLE_HEADER_SIZE; rc == 0 && at < size;) {
        if (size - at < sizeof(uint32_t))
            return -EBADMSG;
        size_t length = ntohl(ARGUMENT_AS(uint32_t, bytes + at));
        at += sizeof(uint32_t);
        rc = length > size - at ? -EBADMSG
                                : read_packet(bytes + at, length, depth + 1, handle, user);
        at += length;
    }
    return rc;
}

int xp_osc_read(const uint8_t *bytes, size_t size, xp_osc_handler *handle, void *user)
{
    return read_packet(bytes, size, 0, handle, user);
}

size_t xp_osc_write(const xp_osc_message *message, uint8_t out[XP_OSC_PACKET_MAX])
{
    lo_message built = lo_message_new();
    if (!built)
        return 0;
    int rc = 0;
    if (message->type == XP_OSC_INTEGER)
        rc =
            lo_message_add_int32(built, (int32_t)fmax(fmin(message->number, INT32_MAX), INT32_MIN));
    else if (message->type == XP_OSC_REAL)
        rc = lo_message_add_float(built, (float)message->number);
    else if (message->type == XP_OSC_TEXT)
        rc = lo_message_add_string(built, message->text);
    size_t size = 0;
    if (rc == 0)
        lo_message_serialise(built, message->address, out, &size);
    lo_message_free(built);
    return size;
}
