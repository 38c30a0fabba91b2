/* What MIDI surfaces say and are told, apart from any I/O. Static data and pure functions; any
 * thread. A NULL model is any other surface, whose keys are lit by their own note or controller. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "surfaces/panel/event.h"
#include "surfaces/panel/model.h"

/* A widget's code is one of these, plus its number, plus XP_MIDI_CHANNEL times its channel from 0.
 */
enum {
    XP_MIDI_NOTE = 0,
    XP_MIDI_CONTROLLER = 128,
    XP_MIDI_BEND = 256,
    XP_MIDI_CHANNEL = 257,
    XP_MIDI_CODES = 16 * XP_MIDI_CHANNEL,
};

#define XP_MIDI_MESSAGE_MAX 12

typedef struct xp_midi_message {
    size_t size; /* 0 for none */
    uint8_t bytes[XP_MIDI_MESSAGE_MAX];
} xp_midi_message;

/* How lamps of one kind are lit, by xp_lamp. */
typedef struct xp_midi_palette {
    uint8_t values[XP_LAMP_COUNT];
    uint8_t channels[XP_LAMP_COUNT]; /* added to the key's own */
} xp_midi_palette;

typedef struct xp_midi_model {
    xp_model model;
    const char *client; /* how its name starts */
    int port;
    const xp_midi_palette *pads; /* its first bank */
    const xp_midi_palette *keys; /* the others */
    xp_midi_message greeting, parting;
    int wrong_channel;      /* from 1: a message there means that it is in the wrong mode */
    const char *wrong_mode; /* what to do then */
} xp_midi_model;

/* Ending in {0}. */
extern const xp_midi_model xp_midi_models[];

/* NULL if that client is not a known panel. */
const xp_midi_model *xp_midi_model_find(const char *client);

/* One whole message, with its status byte. Those that are no concern of a panel's add nothing.
 * -EBADMSG if it is malformed; -EPROTO if it shows that the panel is in the wrong mode. */
int xp_midi_decode(const xp_midi_model *model, const uint8_t *bytes, size_t size,
                   xp_events *events);

xp_midi_message xp_midi_paint(const xp_midi_model *model, const xp_key_look *look);

/* As in xp_driver: "note60", "cc7", "bend", and on other channels "ch2_note60". */
bool xp_midi_describe(int code, xp_panel_widget_kind *kind, char name[XP_WIDGET_NAME_SIZE]);
