/* Lines for the operator, on standard error. There is one log, as there is one standard error.
 * Any thread; cannot fail. */
#pragma once

#include "matrix/signal/error.h"

/* One line. Real-time safe between xp_log_defer and xp_log_flush. */
void xp_log(const char *format, ...) XP_PRINTF(1, 2);

/* From now on a thread of the log's own does the writing, so that a stopped terminal holds up
 * nobody; lines that it cannot keep up with are dropped. Main thread. */
void xp_log_defer(void);

/* Writes what is waiting and goes back to writing directly. Once the other threads stop. */
void xp_log_flush(void);

/* Makes text safe to show, in place: control characters become spaces, and secrets stars. */
void xp_log_scrub(char *text);

/* Names a stream key or passphrase that must never be shown. Main thread, during set-up. */
void xp_log_hide(const char *secret);
