/* ATEM datagrams, through to the mixer's commands that they come to. */
#include "surfaces/net/atem/translate.h"
#include "tests/fuzz/target.h"

static void emit(void *user, xp_command *command)
{
    (void)user;
    assert(command->control);
}

static void translate(xp_atem_packet packet, const xp_studio *studio)
{
    static xp_state_store *store;
    if (!store)
        store = xp_state_store_create(studio->registry, 1);
    xp_remote_fader faders[XP_ME_COUNT] = {0};
    xp_atem_colour colours[XP_COLOUR_COUNT] = {0};
    const xp_state *state = xp_state_capture(store, studio->alarms, 0);
    xp_atem_translator translator = {studio->registry, state, faders, colours, emit};
    for (xp_atem_command command; xp_atem_packet_next(&packet, &command);)
        xp_atem_translate(&translator, &command);
    xp_state_release(&state);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    xp_atem_packet packet;
    /* Few mutations keep the header's length right, so the rest are taken as bare payloads. */
    if (xp_atem_packet_parse(&packet, bytes, size) < 0)
        packet = (xp_atem_packet){.payload = bytes, .size = size};
    translate(packet, specimen_studio());
    return 0;
}
