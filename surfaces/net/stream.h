/* Writing to a libuv stream without waiting. Loop. */
#pragma once

#include <uv.h>

/* Sends what the socket will take and queues a copy of the rest; the caller watches the queue's
 * size. A negative errno value once the peer has gone. */
int xp_stream_send(uv_stream_t *stream, const void *bytes, size_t size);
