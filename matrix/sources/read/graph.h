/* Reads a libavfilter graph, given as its address. The first picture and the first sound that it
 * leaves unconnected are its tracks, whatever their labels. */
#pragma once

#include "matrix/sources/read/reader.h"

extern const xp_reader_kind xp_graph_reader;
