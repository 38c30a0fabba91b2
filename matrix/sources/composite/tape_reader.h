/* Reads a .cvbs or .tbc file as a clip, decoding each frame as a receiver would. A stretch with no
 * sync holds the last picture. */
#pragma once

#include "matrix/sources/read/reader.h"

extern const xp_reader_kind xp_tape_reader;
