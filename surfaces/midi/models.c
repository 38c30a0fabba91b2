/* The known MIDI surfaces. */
#include "surfaces/midi/protocol.h"

/* clang-format off */
#define CC(number) (XP_MIDI_CONTROLLER + (number))
#define GRID(x, y, columns, rows, code, down) {"", XP_WIDGET_KEY, x, y, columns, rows, code, 1, down}
#define ROW(name, kind, x, y, count, code) {name, XP_WIDGET_##kind, x, y, count, 1, code, 1}
#define FADERS(x, y, count, code) {"fader", XP_WIDGET_LEVER, x, y, count, 1, code, 1, .height = 2}

/*                                        blank off selected preview air warning */
static const xp_midi_palette apc_pads      = {{0, 0, 5,   1,   3,   4}};
static const xp_midi_palette apc_keys      = {{0, 0, 1,   1,   1,   2}};
static const xp_midi_palette apc_mk2_pads  = {{0, 3, 9,   21,  5,   5},
                                              {6, 0, 6,   6,   6,   14}};
static const xp_midi_palette x_touch_keys  = {{0, 0, 127, 127, 127, 1}};
static const xp_midi_palette launchpad     = {{0, 1, 9,   21,  5,   5},
                                              {0, 0, 0,   0,   0,   2}};

static const xp_panel_bank apc[] = {
    GRID(0, 0, 8, 8, 56, -8), GRID(8, 0, 1, 8, 82, 1), GRID(0, 8, 8, 1, 64, 0),
    GRID(8, 8, 1, 1, 98, 0), FADERS(0, 9, 9, CC(48)), {0}};
static const xp_panel_bank apc_mk2[] = {
    GRID(0, 0, 8, 8, 56, -8), GRID(8, 0, 1, 8, 112, 1), GRID(0, 8, 8, 1, 100, 0),
    GRID(8, 8, 1, 1, 122, 0), FADERS(0, 9, 9, CC(48)), {0}};
static const xp_panel_bank x_touch[] = {
    {"top", XP_WIDGET_KEY, 0, 2, 8, 1, .codes = (const int[]){89, 90, 40, 41, 42, 43, 44, 45}},
    {"bottom", XP_WIDGET_KEY, 0, 3, 8, 1, .codes = (const int[]){87, 88, 91, 92, 86, 93, 94, 95}},
    ROW("dial", DIAL, 0, 0, 8, CC(16)), ROW("push", KEY, 0, 1, 8, 32),
    ROW("layer_a", KEY, 9, 2, 1, 84), ROW("layer_b", KEY, 9, 3, 1, 85),
    {"fader", XP_WIDGET_LEVER, 8, 0, 1, 1, 8 * XP_MIDI_CHANNEL + XP_MIDI_BEND, .height = 4}, {0}};
static const xp_panel_bank nanokontrol[] = {
    ROW("knob", LEVER, 5, 0, 8, CC(16)), ROW("solo", KEY, 5, 1, 8, CC(32)),
    ROW("mute", KEY, 5, 2, 8, CC(48)), ROW("arm", KEY, 5, 3, 8, CC(64)), FADERS(5, 4, 8, CC(0)),
    ROW("track", KEY, 0, 1, 2, CC(58)), ROW("cycle", KEY, 0, 2, 1, CC(46)),
    ROW("marker", KEY, 2, 2, 3, CC(60)), ROW("rewind", KEY, 0, 3, 1, CC(43)),
    ROW("forward", KEY, 1, 3, 1, CC(44)), ROW("stop", KEY, 2, 3, 1, CC(42)),
    ROW("play", KEY, 3, 3, 1, CC(41)), ROW("record", KEY, 4, 3, 1, CC(45)), {0}};
static const xp_panel_bank launchpad_mini[] = {
    GRID(0, 1, 8, 8, 81, -10), GRID(0, 0, 8, 1, CC(91), 0), GRID(8, 1, 1, 8, CC(89), -10), {0}};

#define PROGRAMMER_MODE(on) {9, {0xf0, 0x00, 0x20, 0x29, 0x02, 0x0d, 0x0e, on, 0xf7}}

/* A name that starts another comes after it. */
const xp_midi_model xp_midi_models[] = {
    {{"apc-mini-mk2", "Akai APC mini mk2", XP_BUS_MIDI, apc_mk2}, "APC mini mk2", 0,
     &apc_mk2_pads, &apc_keys},
    {{"apc-mini", "Akai APC mini", XP_BUS_MIDI, apc}, "APC MINI", 0, &apc_pads, &apc_keys},
    {{"x-touch-mini", "Behringer X-Touch Mini", XP_BUS_MIDI, x_touch}, "X-TOUCH MINI", 0,
     &x_touch_keys, &x_touch_keys, .wrong_channel = 11,
     .wrong_mode = "it is in standard mode; hold its MC key while plugging it in"},
    {{"nanokontrol2", "Korg nanoKONTROL2", XP_BUS_MIDI, nanokontrol}, "nanoKONTROL2", 0},
    {{"launchpad-mini", "Novation Launchpad Mini mk3", XP_BUS_MIDI, launchpad_mini},
     "Launchpad Mini MK3", 1, &launchpad, &launchpad, PROGRAMMER_MODE(1), PROGRAMMER_MODE(0)},
    {{0}},
};
/* clang-format on */
