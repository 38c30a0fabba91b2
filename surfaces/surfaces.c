/* The surfaces on the event loop, in the order that they are started. */
#include "surfaces/hub.h"
#include "surfaces/net/atem/server.h"
#include "surfaces/net/gate.h"
#include "surfaces/net/osc/server.h"
#include "surfaces/net/text/server.h"
#include "surfaces/panel/bay.h"
#include "surfaces/window/desktop.h"

const xp_surface *const xp_surfaces[] = {&xp_gate_surface, /* ahead of the protocols */
                                         &xp_text_surface, &xp_panel_bay, &xp_desktop_surface, NULL,
#include "surfaces/net/tsl/sender.h"

                                         const xp_surface *const xp_surfaces[] = {
                                             &xp_gate_surface, /* ahead of the protocols */
                                             &xp_text_surface,
                                             &xp_atem_surface,
                                             &xp_osc_surface,
                                             &xp_tsl_surface,
                                             NULL,
                                         };
