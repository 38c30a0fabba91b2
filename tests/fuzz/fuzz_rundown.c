/* Rundowns, from a file in memory. */
#include <sys/mman.h>
#include <unistd.h>

#include "engine/automation/rundown/events.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    int fd = memfd_create("rundown", MFD_CLOEXEC);
    ssize_t written = write(fd, bytes, size);
    assert(written == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    xp_problems problems = {0};
    xp_rundown_events *events = xp_rundown_events_load(path, specimen_studio(), &problems);
    assert(events || problems.errors);
    xp_rundown_events_free(events);
    close(fd);
    return 0;
}
