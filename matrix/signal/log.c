#include "matrix/signal/log.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "matrix/signal/clerk.h"
#include "matrix/signal/queue.h"

enum {
    LINE_SIZE = 1024,
    BACKLOG = 256,
    SECRET_MIN = 4, /* anything shorter would star out ordinary words */
};

struct secret {
    struct secret *next;
    char text[];
};

static struct {
    _Atomic(xp_queue *) backlog;
    _Atomic(struct secret *) secrets;
    xp_clerk writer;
} the_log;

void xp_log_hide(const char *secret)
{
    size_t size = strlen(secret) + 1;
    struct secret *kept = size > SECRET_MIN ? malloc(sizeof *kept + size) : NULL;
    if (!kept)
        return;
    memcpy(kept->text, secret, size);
    kept->next = the_log.secrets;
    the_log.secrets = kept;
}

void xp_log_scrub(char *text)
{
    for (const struct secret *secret = the_log.secrets; secret; secret = secret->next) {
        size_t length = strlen(secret->text);
        for (char *at = text; (at = strstr(at, secret->text)); at += 3) {
            memset(at, '*', 3);
            memmove(at + 3, at + length, strlen(at + length) + 1);
        }
    }
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7f)
            *text = ' ';
}

static void write_line(const char *line)
{
    fprintf(stderr, "crosspoint: %s\n", line);
}

void xp_log(const char *format, ...)
{
    char line[LINE_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    xp_log_scrub(line);

    xp_queue *backlog = the_log.backlog;
    if (!backlog)
        write_line(line);
    else if (xp_queue_push(backlog, line) == 0)
        xp_clerk_wake(&the_log.writer);
}

static void write_backlog(void *backlog)
{
    char line[LINE_SIZE];
    while (xp_queue_pop(backlog, line) == 0)
        write_line(line);
}

void xp_log_defer(void)
{
    xp_queue *backlog = xp_queue_create(BACKLOG, LINE_SIZE);
    the_log.writer = (xp_clerk){write_backlog, backlog};
    if (backlog && xp_clerk_start(&the_log.writer, "log", XP_PRIORITY_NORMAL, NULL) < 0)
        xp_queue_destroy(&backlog);
    the_log.backlog = backlog;
}

void xp_log_flush(void)
{
    xp_queue *backlog = atomic_exchange(&the_log.backlog, NULL);
    if (backlog)
        xp_clerk_stop(&the_log.writer);
    xp_queue_destroy(&backlog);
}
