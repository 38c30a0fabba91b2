/* Reports written in hex, and events written as text, for the panel decoders' tables. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "surfaces/usb/protocol.h"
#include "tests/support/unit.h"

/* Spaces are skipped. Returns how many bytes there were. */
static inline size_t bytes_from_hex(uint8_t *bytes, const char *hex)
{
    size_t count = 0;
    for (; *(hex += strspn(hex, " ")); hex += 2)
        bytes[count++] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    return count;
}

/* Those that are not zero, as in "A1=1 tbar=0.502". Valid until the next call. */
static inline const char *events_text(xp_panel_bus bus, const xp_model *model,
                                      const xp_events *events)
{
    static char text[XP_PANEL_EVENTS_MAX * 64];
    int length = 0;
    text[0] = '\0';
    for (const xp_event *event = events->items; event < events->items + events->count; event++) {
        xp_panel_widget widget;
        char name[XP_WIDGET_NAME_SIZE] = "?";
        if (xp_widget_of_code(bus, model, event->code, &widget))
            xp_widget_name(bus, &widget, name);
        if (event->value != 0)
            length += sprintf(text + length, "%s%s=%.3g", length ? " " : "", name, event->value);
    }
    return text;
}

static inline const xp_usb_model *usb_model(uint16_t vendor, uint16_t product)
{
    bool mute;
    return xp_usb_model_find(vendor, product, &mute);
}

/* A report that starts with `hex` and is padded to `size`, in memory of just that size. */
static inline const char *usb_decoded(const xp_usb_model *model, const char *hex, size_t size)
{
    uint8_t padded[XP_USB_REPORT_MAX] = {0}, *report = malloc(size);
    bytes_from_hex(padded, hex);
    xp_events events = {0};
    int rc = model->protocol->decode(model, memcpy(report, padded, size), size, &events);
    free(report);
    return rc < 0 && !events.count ? "bad" : events_text(XP_BUS_USB, &model->model, &events);
}

typedef struct decoding {
    uint16_t product;
    size_t size;
    const char *hex, *events;
} decoding;

/* Ending in {0}. */
static inline void assert_decodings(uint16_t vendor, const decoding *row)
{
    for (; row->hex; row++)
        assert_string_equal(usb_decoded(usb_model(vendor, row->product), row->hex, row->size),
                            row->events);
}

static inline bool report_starts(const xp_usb_report *report, const char *hex)
{
    uint8_t bytes[XP_USB_REPORT_MAX];
    return memcmp(report->bytes, bytes, bytes_from_hex(bytes, hex)) == 0;
}

static inline int code_named(const xp_model *model, const char *name)
{
    xp_panel_widget widget;
    return xp_widget_find(model->bus, model, name, &widget, NULL) == 0 ? widget.code : -1;
}
