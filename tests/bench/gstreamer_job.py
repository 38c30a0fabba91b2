"""Runs a GStreamer pipeline on pictures that are already in memory, and prints CPU ms a frame.

    gstreamer_job.py FRAMES PIPELINE

Each `appsrc name=X` in the pipeline is filled beforehand from X.raw, whose frames it repeats.
"""
import re
import sys
import time
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

BYTES_A_PIXEL = {"Y42B": 2, "AYUV": 4}


def fill(source, frames):
    caps = source.get_property("caps").get_structure(0)
    size = (
        caps.get_value("width") * caps.get_value("height") * BYTES_A_PIXEL[caps.get_value("format")]
    )
    raw = Path(f"{source.get_name()}.raw").read_bytes()
    pictures = [Gst.Buffer.new_wrapped(raw[at:][:size]) for at in range(0, len(raw), size)]
    for number in range(frames):
        buffer = pictures[number % len(pictures)].copy_region(Gst.BufferCopyFlags.MEMORY, 0, size)
        buffer.pts, buffer.duration = number * Gst.SECOND // 50, Gst.SECOND // 50
        source.emit("push-buffer", buffer)
    source.emit("end-of-stream")


def main():
    Gst.init(None)
    frames, pipeline = int(sys.argv[1]), Gst.parse_launch(sys.argv[2])
    pipeline.set_state(Gst.State.PAUSED)
    for source in map(pipeline.get_by_name, re.findall(r"appsrc name=(\w+)", sys.argv[2])):
        fill(source, frames)
    pipeline.get_state(60 * Gst.SECOND)  # the first frame is made here, with all the start-up
    start = time.process_time()
    pipeline.set_state(Gst.State.PLAYING)
    end = pipeline.get_bus().timed_pop_filtered(
        300 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR
    )
    assert end and end.type == Gst.MessageType.EOS, end and end.parse_error()
    print((time.process_time() - start) * 1000 / (frames - 1))
    pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main()
