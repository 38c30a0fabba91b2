#include "tests/support/unit.h"

#include "surfaces/midi/protocol.h"
#include "tests/support/reports.h"

static void messages_decode(void **state)
{
    (void)state;
    static const struct {
        const char *client, *hex, *events;
        int rc;
    } table[] = {
        {"APC MINI", "90 00 7f", "H1=1"},
        {"APC MINI", "90 3f 7f", "A8=1"},
        {"APC MINI", "90 3f 00", ""},
        {"APC MINI", "80 3f 7f", ""},
        {"APC MINI", "90 62 7f", "I9=1"},
        {"APC MINI", "b0 38 7f", "fader9=1"},
        {"APC mini mk2", "90 7a 7f", "I9=1"},
        {"APC mini mk2", "90 70 7f", "A9=1"},
        {"X-TOUCH MINI", "90 59 7f", "top1=1"},
        {"X-TOUCH MINI", "90 56 7f", "bottom5=1"},
        {"X-TOUCH MINI", "e8 00 7f", "fader=1"},
        {"X-TOUCH MINI", "b0 10 03", "dial1=3"},
        {"X-TOUCH MINI", "b0 17 42", "dial8=-2"},
        {"X-TOUCH MINI", "9a 08 7f", "", -EPROTO},
        {"nanoKONTROL2", "b0 29 7f", "play=1"},
        {"nanoKONTROL2", "b0 07 40", "fader8=0.504"},
        {"Launchpad Mini MK3", "90 0b 7f", "I1=1"},
        {"Launchpad Mini MK3", "90 58 7f", "B8=1"},
        {"Launchpad Mini MK3", "b0 13 7f", "I9=1"},
        {"Launchpad Mini MK3", "b0 5b 7f", "A1=1"},
        {"Piano", "91 3c 01", "ch2_note60=1"},
        {"Piano", "e0 7f 7f", "bend=1"},
        {"Piano", "f8", ""},
        {"Piano", "90 3c", "", -EBADMSG},
        {"Piano", "90 3c 7f 00", "", -EBADMSG},
        {"Piano", "90 ff 7f", "", -EBADMSG},
        {"Piano", "3c 7f", "", -EBADMSG},
    };
    for (size_t i = 0; i < XP_COUNT_OF(table); i++) {
        const xp_midi_model *model = xp_midi_model_find(table[i].client);
        uint8_t bytes[XP_MIDI_MESSAGE_MAX];
        xp_events events = {0};
        size_t size = bytes_from_hex(bytes, table[i].hex);
        assert_int_equal(xp_midi_decode(model, bytes, size, &events), table[i].rc);
        assert_string_equal(events_text(XP_BUS_MIDI, model ? &model->model : NULL, &events),
                            table[i].events);
    }
}

static void lamps_encode(void **state)
{
    (void)state;
    static const struct {
        const char *client, *widget, *hex;
        xp_lamp lamp;
        int level;
    } table[] = {
        {"APC MINI", "H1", "90 00 03", XP_LAMP_AIR},
        {"APC MINI", "H1", "90 00 01", XP_LAMP_PREVIEW},
        {"APC MINI", "H1", "90 00 05", XP_LAMP_SELECTED},
        {"APC MINI", "A9", "90 52 02", XP_LAMP_WARNING},
        {"APC mini mk2", "H1", "96 00 05", XP_LAMP_AIR},
        {"APC mini mk2", "H1", "96 00 15", XP_LAMP_PREVIEW},
        {"APC mini mk2", "I1", "90 64 01", XP_LAMP_SELECTED},
        {"X-TOUCH MINI", "top1", "90 59 01", XP_LAMP_WARNING},
        {"X-TOUCH MINI", "dial1", "b0 30 2b", XP_LAMP_OFF, XP_LEVEL_STEPS},
        {"X-TOUCH MINI", "dial8", "b0 37 00", XP_LAMP_BLANK, -1},
        {"nanoKONTROL2", "solo1", "b0 20 7f", XP_LAMP_SELECTED},
        {"nanoKONTROL2", "solo1", "b0 20 00", XP_LAMP_OFF},
        {"Launchpad Mini MK3", "I1", "90 0b 05", XP_LAMP_AIR},
        {"Launchpad Mini MK3", "B9", "b0 59 15", XP_LAMP_PREVIEW},
    };
    for (size_t i = 0; i < XP_COUNT_OF(table); i++) {
        const xp_midi_model *model = xp_midi_model_find(table[i].client);
        xp_key_look look = {code_named(&model->model, table[i].widget), table[i].lamp,
                            .level = table[i].level};
        xp_midi_message message = xp_midi_paint(model, &look);
        uint8_t bytes[XP_MIDI_MESSAGE_MAX];
        assert_int_equal(message.size, bytes_from_hex(bytes, table[i].hex));
        assert_memory_equal(message.bytes, bytes, message.size);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(messages_decode),
        cmocka_unit_test(lamps_encode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
