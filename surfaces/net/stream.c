#include "surfaces/net/stream.h"

#include <stdlib.h>
#include <string.h>

struct backlog {
    uv_write_t request;
    char bytes[];
};

static void on_written(uv_write_t *request, int status)
{
    (void)status;
    free(request);
}

int xp_stream_send(uv_stream_t *stream, const void *bytes, size_t size)
{
    int sent = uv_try_write(stream, &(uv_buf_t){(char *)bytes, size}, 1);
    if (sent == UV_EAGAIN)
        sent = 0;
    if (sent < 0 || (size_t)sent == size)
        return sent < 0 ? sent : 0;
    size -= (size_t)sent;
    struct backlog *backlog = malloc(sizeof *backlog + size);
    if (!backlog)
        return -ENOMEM;
    memcpy(backlog->bytes, (const char *)bytes + sent, size);
    int rc = uv_write(&backlog->request, stream, &(uv_buf_t){backlog->bytes, size}, 1, on_written);
    if (rc < 0)
        free(backlog);
    return rc;
}
