/* Reports from panels: the same bytes go to every USB and MIDI model. */
#include "surfaces/midi/protocol.h"
#include "surfaces/usb/protocol.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const xp_usb_model *usb;
    for (int i = 0; (usb = xp_usb_model_at(i)); i++) {
        xp_events events = {0};
        int rc = usb->protocol->decode(usb, bytes, size, &events);
        assert(rc == 0 || events.count == 0);
    }
    for (const xp_midi_model *midi = xp_midi_models; midi->model.id; midi++)
        xp_midi_decode(midi, bytes, size, &(xp_events){0});
    return 0;
}
