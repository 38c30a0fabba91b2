/* The surfaces on the event loop, in the order that they are started. */
#include "surfaces/hub.h"
#include "surfaces/net/atem/server.h"
#include "surfaces/net/gate.h"
#include "surfaces/net/osc/server.h"
#include "surfaces/net/text/server.h"
#include "surfaces/net/tsl/sender.h"
#include "surfaces/panel/bay.h"
#include "surfaces/window/desktop.h"

const xp_surface *const xp_surfaces[] = {
    /* The gate opens the ports for the protocols that follow it. */
    &xp_gate_surface,
    &xp_text_surface,
    &xp_atem_surface,
    &xp_osc_surface,
    &xp_tsl_surface,

    /* In the studio itself. */
    &xp_panel_bay,
    &xp_desktop_surface,

    NULL,
};
