"""Notes when the machine itself holds a core back, as the host of a virtual one may.

A process on each core, above all of the mixer's threads in priority, only sleeps and reads the
clock. Nothing that the mixer computes can keep it waiting.
"""
import multiprocessing
import os
import time
from contextlib import contextmanager

NAP, NOTABLE = 0.002, 0.005  # seconds
PRIORITY = 90


def watch(core, stalls):
    os.sched_setaffinity(0, {core})
    while True:
        due = time.monotonic() + NAP
        time.sleep(NAP)
        now = time.monotonic()
        if now - due > NOTABLE:
            stalls.put((due, now))


@contextmanager
def watched():
    """Gives a list that, afterwards, holds the start and end of each stall. Without the right to
    real-time priority it gives None, since the mixer could then be the cause."""
    queue, stalls = multiprocessing.SimpleQueue(), []
    watchers = [multiprocessing.Process(target=watch, args=(core, queue), daemon=True)
                for core in os.sched_getaffinity(0)]
    try:
        for watcher in watchers:
            watcher.start()
        yield stalls if all(map(promote, watchers)) else None
        while not queue.empty():
            stalls.append(queue.get())
    finally:
        for watcher in watchers:
            watcher.terminate()
            watcher.join()


def promote(process):
    try:
        os.sched_setscheduler(process.pid, os.SCHED_FIFO, os.sched_param(PRIORITY))
    except PermissionError:
        return False
    return True


def held_ms(stalls, start, end):
    """The longest stall that touched this time."""
    return max((1000 * (to - since) for since, to in stalls if since < end and to > start),
               default=0)
