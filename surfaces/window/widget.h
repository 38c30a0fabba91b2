/* The controls of the on-screen panel, and where they go. Main thread only. */
#pragma once

#include "engine/multiview/pen.h"
#include "surfaces/window/seat.h"

#define XP_WIDGETS_MAX 320

typedef enum xp_widget_kind {
    XP_WIDGET_HEADING,
    XP_WIDGET_TITLE, /* centred; its binding only lends it a source's label */
    XP_WIDGET_KEY,
    XP_WIDGET_READOUT, /* shows a parameter */
    XP_WIDGET_TBAR,
    XP_WIDGET_FADER,
    XP_WIDGET_PATTERN, /* a key with a pattern's picture on it */
    /* These work the panel itself. */
    XP_WIDGET_PICKER, /* shows the pattern in use, and opens or closes the rest */
    XP_WIDGET_MORE_SOURCES,
    XP_WIDGET_MORE_FADERS,
    XP_WIDGET_MORE_OUTPUTS,
} xp_widget_kind;

/* All that can change in how a widget looks. */
typedef struct xp_look {
    xp_lamp lamp;
    char text[XP_LABEL_SIZE];
    double value;  /* of its parameter, or its pattern's number */
    double handle; /* where the T-bar stands, from 0 at the top to 1 */
} xp_look;

typedef struct xp_widget {
    xp_widget_kind kind;
    xp_rect rect;
    xp_binding *binding;
    char legend[XP_LABEL_SIZE]; /* "" for the binding's own */
    int number;                 /* of its source or pattern */
    xp_look look;               /* as last drawn */
} xp_widget;

/* What the operator has turned the panel to. Pages count up for ever, and wrap. */
typedef struct xp_console_pages {
    int sources, faders, outputs;
    bool picking;
} xp_console_pages;

/* Empty when zeroed. */
typedef struct xp_widgets {
    int count;
    xp_widget all[XP_WIDGETS_MAX];
} xp_widgets;

/* Replaces them all. A control that this show lacks is left blank. */
void xp_widgets_arrange(xp_widgets *widgets, const xp_studio *studio, xp_rect area, double unit,
                        xp_console_pages pages);

void xp_widgets_clear(xp_widgets *widgets);

/* The part of a lever or fader that the middle of its handle runs along. */
xp_rect xp_widget_travel(const xp_widget *widget, double unit);

/* A fader's law: from 0 at the bottom to 1 at the top, and back. */
double xp_fader_position(double gain_db);
double xp_fader_gain_db(double position);

/* As its `look` says. */
void xp_widget_draw(const xp_widget *widget, const xp_pen *pen);
