/* What the multiviewer shows: its settings, and the panes of each layout. Read from the show file
 * on the main thread; the walls never change afterwards, so any thread may use them. */
#pragma once

#include "engine/engine.h"

#define XP_OWN_PANES_MAX 64 /* [pane] sections */
#define XP_PANES_MAX (2 + XP_SOURCES_MAX + XP_OWN_PANES_MAX)
#define XP_GRID_MAX 16
#define XP_CAPTION_SIZE 256

typedef enum xp_wall_layout {
    XP_WALL_AUTO,
    XP_WALL_2X2,
    XP_WALL_3X3,
    XP_WALL_4X4,
    XP_WALL_CUSTOM,
    XP_WALL_COUNT,
} xp_wall_layout;

typedef enum xp_view {
    XP_VIEW_PICTURE,
    XP_VIEW_WAVEFORM,
    XP_VIEW_PARADE,
    XP_VIEW_VECTORSCOPE,
    XP_VIEW_LINE, /* from here on, of a composite output */
    XP_VIEW_PULSE_CROSS,
    XP_VIEW_RECEIVER,
} xp_view;

/* Both keys of [multiview] and live parameters. */
typedef struct xp_wall_settings {
    xp_wall_layout layout;
    bool meters, safe_action, safe_title, centre_mark, guide_4x3;
} xp_wall_settings;

extern const xp_field xp_wall_fields[];

typedef struct xp_pane {
    xp_input source;
    xp_view view;
    char output[XP_NAME_SIZE];
    int line;
    char label[XP_CAPTION_SIZE];    /* "" for the source's own */
    int column, row, width, height; /* in cells, from 1; column 0 has no place of its own */
} xp_pane;

typedef struct xp_wall {
    int columns, rows; /* 0 for two large panes over as many small ones as there are */
    int count;
    xp_pane panes[XP_PANES_MAX];
} xp_wall;

/* Mistakes go to the show's problems. */
void xp_walls_read(xp_wall walls[XP_WALL_COUNT], xp_wall_settings *settings,
                   const xp_studio *studio);

/* Likewise, once the outputs have been created: checks those that panes name. */
void xp_walls_link(const xp_studio *studio);
