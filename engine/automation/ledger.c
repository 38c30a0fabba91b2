#include "engine/automation/ledger.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "matrix/signal/path.h"
#include "matrix/signal/words.h"

#define PENDING_MAX ((size_t)16 << 20)

int xp_ledger_open(xp_ledger *ledger, const xp_studio *studio, const char *title, const char *path,
                   xp_error *err)
{
    xp_text_copy(ledger->path, sizeof ledger->path, path);
    ledger->title = title;
    ledger->durable = studio->options.live;
    ledger->alarm = xp_alarms_add(studio->alarms);
    /* After a crash, the file that is there is of the first half of the show. */
    bool overwrite = studio->options.overwrite && !studio->options.resume;
    if ((ledger->fd = xp_path_create(ledger->path, overwrite, err)) < 0)
        return ledger->fd;
    if (!studio->options.live)
        fcntl(ledger->fd, F_SETFL, 0); /* a render waits for a pipe's reader */
    if ((ledger->lines = open_memstream(&ledger->pending, &ledger->pending_size)))
        return 0;
    close(ledger->fd);
    return xp_fail_memory(err);
}

/* All or nothing, so that a file never ends in half a line. What a pipe has taken cannot be taken
 * back, so there the next try carries on from it. */
static int append(xp_ledger *ledger)
{
    while (ledger->pending_sent < ledger->pending_size) {
        ssize_t written = write(ledger->fd, ledger->pending + ledger->pending_sent,
                                ledger->pending_size - ledger->pending_sent);
        if (written < 0) {
            int code = errno;
            if (ftruncate(ledger->fd, ledger->size) == 0) {
                lseek(ledger->fd, ledger->size, SEEK_SET);
                ledger->pending_sent = 0;
            }
            return -code;
        }
        ledger->pending_sent += (size_t)written;
    }
    if (ledger->durable && ledger->size == 0)
        xp_path_sync_name(ledger->path);
    if (ledger->durable)
        fdatasync(ledger->fd);
    ledger->size += (off_t)ledger->pending_size;
    return 0;
}

static void commit(xp_ledger *ledger, size_t may_wait)
{
    int rc = fflush(ledger->lines) == 0 ? append(ledger) : -ENOMEM;
    bool lost = rc < 0 && ledger->pending_size > may_wait;
    if (rc == 0 || lost) {
        rewind(ledger->lines);
        ledger->pending_sent = 0;
    }
    if (lost && !ledger->trouble)
        ledger->trouble = rc;
    if (rc < 0)
        xp_alarm_raise(ledger->alarm, "%s: cannot write %s: %s", ledger->title, ledger->path,
                       strerror(-rc));
    else if (!ledger->trouble)
        xp_alarm_clear(ledger->alarm);
}

void xp_ledger_commit(xp_ledger *ledger)
{
    commit(ledger, PENDING_MAX);
}

int xp_ledger_close(xp_ledger *ledger, xp_error *err)
{
    if (!ledger->lines)
        return 0;
    commit(ledger, 0);
    fclose(ledger->lines);
    ledger->lines = NULL;
    free(ledger->pending);
    close(ledger->fd);
    return ledger->trouble ? xp_fail(err, ledger->trouble, "%s lacks some lines: %s", ledger->path,
                                     strerror(-ledger->trouble))
                           : 0;
}
