"""A live show under random operation: do memory, threads and descriptors stay flat?

XP_SOAK_MINUTES sets its length.
"""
import os
import random
import time

from bench import rig
from support import media
from support.operation import any_command
from support.studio import Console

MINUTES = float(os.environ.get("XP_SOAK_MINUTES", 1))
READINGS = 6
SHOW = """
    [studio]
    format = 320x180p25
    [source clip]
    input = clip.mp4
    loop = yes
    [source graph]
    input = lavfi:testsrc2=s=320x180:r=25[out0];sine=440[out1]
    [source bars]
    input = bars:100/0/75/0
    [source name]
    input = title:Name
    style = lower_third
    [output record]
    to = show.mkv
    codec_options = preset=ultrafast
    [output wall]
    from = multiview
    to = null
"""
SOURCES = ["clip", "graph", "bars", "name"]


def operate(console, rng, until):
    sent = 0
    while time.monotonic() < until:
        chore = rng.choice(
            [
                f"name text Guest {rng.random()}",
                "clip cue",
                "clip play",
                "cut",
                f"memory store look{rng.randrange(3)}",
                f"set audio.clip.gain {-rng.randrange(20)}",
            ]
        )
        if rng.random() < 0.01:
            console.send("record stop")
            chore = "record start"
        sent += len(console.send(chore, *(any_command(rng, SOURCES) for _ in range(4))))
        time.sleep(0.4)
    return sent


def main():
    print("A 320x180p25 show, recorded, with its multiview and journal")
    with rig.workshop() as studio:
        media.ffmpeg(
            "-f",
            "lavfi",
            "-i",
            "testsrc=s=320x180:r=30:d=3[out0];sine=d=3[out1]",
            "-pix_fmt",
            "yuv420p",
            studio / "clip.mp4",
        )
        mixer = studio.go_live(SHOW, "--journal", "show.journal")
        rng, start, sent = random.Random(1), time.monotonic(), 0
        for reading in range(1, READINGS + 1):
            console = Console(studio)
            sent += operate(console, rng, start + 60 * MINUTES * reading / READINGS)
            use = rig.footprint(mixer.process)
            print(
                (
                    f"{MINUTES * reading / READINGS:5.1f} min: {use.resident_mb:.1f} MB resident, "
                    f"{use.threads} threads, {use.descriptors} descriptors"
                ),
                flush=True,
            )
        stats = mixer.stop()
        print(f"{sent} commands, {stats['frames']} frames, {stats['late_frames']} late")


if __name__ == "__main__":
    main()
