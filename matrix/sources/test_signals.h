/* Test signals by name, computed once: bars:ebu and bars:smpte, with line-up tone, and
 * test:multiburst, test:staircase, test:pulse-and-bar and test:lip-sync. */
#pragma once

#include "matrix/sources/source.h"

extern const xp_source_kind xp_test_signal_source;
