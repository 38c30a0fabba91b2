"""On air, the frame loop never touches the allocator, whatever the operator does."""
import random
import re
from pathlib import Path

from support import media, studio as studios
from support.operation import any_command
from support.studio import Console

SHOW = """
    [studio]
    format = 160x90p50
    [source clip]
    input = clip.mkv
    loop = yes
    [source graph]
    input = lavfi:testsrc2=s=160x90:r=50[out0];sine=440[out1]
    [source bars]
    input = bars:100/0/75/0
    [source green]
    input = colour:#00b140
    [source name]
    input = title:Name
    style = crawl
    [output record]
    to = show.mkv
    [output wall]
    from = multiview
    to = null
    [output transmitter]
    encode = pal
    to = null
"""
OTHER_WORK = [
    "me2.key1 fill green",
    "me2.key1 sample",
    "name text Another",
    "clip cue",
    "clip play",
    "memory store look",
    "memory recall look",
    "record stop",
    "record start",
    "set audio.clip.gain -6",
    "me3 program me3",
]


def test_the_frame_loop_does_not_allocate(studio, monkeypatch):
    media.ffmpeg(
        "-f",
        "lavfi",
        "-i",
        "testsrc=s=160x90:r=25:d=0.4[out0];sine=d=0.4[out1]",
        studio / "clip.mkv",
    )
    monkeypatch.setattr(studios, "CROSSPOINT", studios.BUILD / "tests/e2e-tool_counting_mixer")
    mixer = studio.go_live(SHOW, "--threads", 2, "--journal", "show.journal")
    threads = {
        path.read_text().strip() for path in Path(f"/proc/{mixer.process.pid}/task").glob("*/comm")
    }
    assert {"frames", "draw"} <= threads

    console, rng = Console(studio), random.Random(1)
    for command in OTHER_WORK * 3:
        console.send(
            command, *(any_command(rng, ["clip", "graph", "bars", "name"]) for _ in range(15))
        )
    assert mixer.stop()["frames"] >= 3 * len(OTHER_WORK)
    in_frame_loop, elsewhere = map(
        int, re.search(r"allocations: (\d+) (\d+)", mixer.log()).groups()
    )
    assert in_frame_loop == 0 and elsewhere > 1000
