"""Each job through `crosspoint render` and through its peers, beside the floor."""
import subprocess
import sys
from pathlib import Path

import numpy as np

from bench import chart, jobs, pal_job, rig
from support import media
from support.studio import BUILD

Y42B = "video/x-raw,format=Y42B,width=1920,height=1080,framerate=50/1,colorimetry=bt709"
STRAP_CAPS = Y42B.replace(
    "Y42B,width=1920,height=1080", "AYUV,width={2},height={3}".format(*jobs.STRAP)
)
KEY = "chromakey=0x1eb446:0.1:0.05"
# Its PAL is wrong at four times the subcarrier, so it is let off with 24% fewer samples than ours.
HACKTV = ["hacktv", "-m", "pal", "-s", "13500000", "-t", "int16", "--noaudio"]
HACKTV_FRAME_BYTES = 2 * 864 * 625
# Shown beside the contest but not in it, as this is no longer the job of encoding a 576i frame.
HALF_DONE = "hacktv, given pictures that are already RGB and of its own width,"


def gstreamer(studio, frames, pads, feeds):
    """`feeds` gives, for each source in order, what stands between it and the compositor."""
    pipeline = f"compositor name=mix max-threads=1 background=black {pads} ! "
    if any("alpha" in between for between in feeds.values()):
        # It blends by a picture's own alpha only when its output has alpha too.
        pipeline += "video/x-raw,format=AYUV ! videoconvert dither=none ! "
    pipeline += f"{Y42B} ! fakesink sync=false"
    for index, (name, between) in enumerate(feeds.items()):
        if name == "strap":
            np.tile(np.array([204, 235, 128, 128], "u1"), jobs.STRAP[2] * jobs.STRAP[3]).tofile(
                studio / "strap.raw"
            )
        else:
            media.ffmpeg(
                "-i", studio / rig.clip(studio, name), "-f", "rawvideo", studio / f"{name}.raw"
            )
        pipeline += (
            f" appsrc name={name} format=time max-bytes=0"
            f" caps={STRAP_CAPS if name == 'strap' else Y42B} ! {between}mix.sink_{index}"
        )
    command = [sys.executable, Path(__file__).with_name("gstreamer_job.py"), str(frames), pipeline]
    return "GStreamer", pipeline, lambda: float(subprocess.check_output(command, cwd=studio.folder))


def ffmpeg(studio, frames, names, graph, pixel_format="yuv422p"):
    """Each source is put in `pixel_format` once, ahead of the loop that holds it."""
    inputs, loops = [], ""
    for index, name in enumerate(names):
        inputs += ["-i", jobs.strap(studio) if name == "strap" else rig.clip(studio, name)]
        ready = (
            "crop={2}:{3}:{0}:{1},format=yuva422p".format(*jobs.STRAP)
            if name == "strap"
            else f"format={pixel_format}"
        )
        count = 1 if name == "strap" else rig.PICTURES
        loops += f"[{index}]{ready},loop=-1:{count},settb=1/50,setpts=N,fps=50[{name}];"

    def command(count):
        head = ["ffmpeg", "-v", "error", "-filter_complex_threads", 1, *inputs]
        return head + ["-filter_complex", loops + graph, "-frames:v", count, "-f", "null", "-"]

    return "FFmpeg", loops + graph, lambda: rig.per_frame(studio, command, frames)


def hacktv(studio, frames, source, name="hacktv"):
    """`source` gives the arguments that make it play so many frames."""
    rig.spend(studio, [*HACKTV, "-o", "file:theirs.raw", *source(studio, 12)])
    made = (studio / "theirs.raw").stat().st_size / HACKTV_FRAME_BYTES
    assert 11 <= made <= 14, f"hacktv made {made} frames of 12"

    def command(count):
        return [*HACKTV, "-o", "file:/dev/null", *source(studio, count)]

    return name, " ".join(command(frames)), lambda: rig.per_frame(studio, command, frames)


def held_by_filter(studio, frames, ready="null"):
    graph = f"movie={pal_job.clip(studio)},{ready},loop=-1:{rig.PICTURES},settb=1/25,setpts=N"
    return ["--ffmt", "lavfi", f"ffmpeg:{graph},trim=end_frame={frames}"]


def held_as_rgb(studio, frames):
    return held_by_filter(studio, frames, "scale=702:576,format=bgra")


def held_by_page_cache(studio, frames):
    file = studio / f"{frames}.nut"
    if not file.exists():
        clip = studio / pal_job.clip(studio)
        media.ffmpeg("-stream_loop", -1, "-i", clip, "-frames:v", frames, "-c", "copy", file)
    return [f"ffmpeg:{file.name}"]


def contests(studio):
    """Each job, how many times as fast it is meant to be, and its peers."""
    key = "alpha method=custom target-r=30 target-g=180 target-b=70 ! "
    left, top = jobs.STRAP[:2]
    yield jobs.mix, 1.5, [
        gstreamer(studio, 600, "sink_1::alpha=0.4", {"a": "", "b": ""}),
        ffmpeg(studio, 40, "ab", "[a][b]blend=all_opacity=0.4"),
    ]
    yield jobs.nam, 1.5, [ffmpeg(studio, 600, "ab", "[a][b]blend=all_mode=lighten")]
    yield jobs.wipe, 20, [
        # xfade takes no 4:2:2, so it is spared the conversions and works in 4:4:4 throughout.
        ffmpeg(studio, 30, "ab", "[a][b]xfade=circleopen:duration=0.8", "yuv444p")
    ]
    yield jobs.chroma, 15, [
        gstreamer(studio, 30, "", {"a": "", "plate": key}),
        ffmpeg(studio, 5, ["a", "plate"], f"[plate]{KEY}[k];[a][k]overlay=format=yuv422"),
    ]
    yield jobs.everything, 40, [
        gstreamer(
            studio,
            15,
            (
                "sink_1::alpha=0.4 sink_3::xpos=1248 sink_3::ypos=54 sink_3::width=576 "
                f"sink_3::height=324 sink_4::xpos={left} sink_4::ypos={top}"
            ),
            {"a": "", "b": "", "plate": key, "inset": "", "strap": ""},
        ),
        ffmpeg(
            studio,
            5,
            jobs.everything.sources,
            (
                f"[a][b]blend=all_opacity=0.4[m];[plate]{KEY}[k];[inset]scale=576:324[i];"
                "[m][k]overlay=format=yuv422[x];[x][i]overlay=1248:54:format=yuv422[y];"
                f"[y][strap]overlay={left}:{top}:format=yuv422"
            ),
        ),
    ]
    yield pal_job, 5, [
        hacktv(studio, 300, held_by_filter),
        hacktv(studio, 300, held_by_page_cache),
        hacktv(studio, 300, held_as_rgb, HALF_DONE),
    ]


def main():
    print(
        "CPU ms an 8-bit 4:2:2 frame, 1080p unless named, on one thread: median (range) of"
        f" {rig.REPEATS}; {rig.machine()}"
    )
    rows = []
    with rig.workshop() as studio:
        for job, target, peers in contests(studio):
            job.check(studio)
            floor, ours, avx2, *theirs = rig.in_turn(
                [rig.floor_once, job.measure(studio), job.measure(studio, "--cpu", "avx2")]
                + [peer[2] for peer in peers]
            )
            best, fastest = min(
                (timing.ms, peer[0]) for timing, peer in zip(theirs, peers) if peer[0] != HALF_DONE
            )
            rows.append((job.name, ours.ms, fastest, best))
            print(
                f"\n{job.name}: {best / ours.ms:.1f} times as fast as the fastest peer (target"
                f" {target})"
            )
            print(f"  Crosspoint {ours}")
            if job is not pal_job:
                print(f"  The floor {floor}: Crosspoint takes {ours.ms / floor.ms:.2f} times that")
            print(f"  Crosspoint with AVX2 alone {avx2}: {best / avx2.ms:.1f} times as fast")
            for (name, pipeline, _), timing in zip(peers, theirs):
                print(f"  {name} {timing}: {pipeline}", flush=True)
    (BUILD / "speed.svg").write_text(chart.draw(rows))


if __name__ == "__main__":
    main()
