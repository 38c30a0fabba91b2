/* The figures of the status bar, put into words. Any thread but a real-time one; cannot fail. */
#pragma once

#include "engine/multiview/carriers.h"
#include "engine/multiview/scene.h"

#define XP_FIGURES_MAX (6 + XP_CARRIERS_MAX)

/* Any of them may be NULL. */
typedef struct xp_figure_params {
    const xp_control *lock, *headroom, *panels, *loudness, *true_peak;
    xp_carriers carriers;
} xp_figure_params;

/* Zeroed before it is filled, so that two can be compared as bytes. */
typedef struct xp_figure {
    char heading[96]; /* "" for the clock */
    char value[128];
    uint32_t ink;
    int width; /* that it would like, in units */
    int lamp;  /* whether it is marked as running */
} xp_figure;

/* Once the registry is complete. */
void xp_figure_params_find(xp_figure_params *params, const xp_studio *studio);

/* Returns how many, which is the same throughout a show. The clock is first. */
int xp_figures_read(xp_figure figures[XP_FIGURES_MAX], const xp_figure_params *params,
                    const xp_studio *studio, const xp_scene *scene);
