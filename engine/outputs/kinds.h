/* The kinds of output that live in this folder. */
#pragma once

#include "engine/outputs/sink.h"

extern const xp_sink_kind xp_file_sink;
extern const xp_sink_kind xp_stream_sink;
extern const xp_sink_kind xp_camera_sink;
extern const xp_sink_kind xp_null_sink;
extern const xp_sink_kind xp_null_codec_sink;
