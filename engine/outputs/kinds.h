/* The kinds of output that FFmpeg's libraries serve. */
#pragma once

#include "engine/outputs/sink.h"

extern const xp_sink_kind xp_file_sink;
extern const xp_sink_kind xp_stream_sink;
extern const xp_sink_kind xp_camera_sink;
extern const xp_sink_kind xp_null_sink;
extern const xp_sink_kind xp_null_codec_sink;
