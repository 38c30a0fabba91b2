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
# The backing as BT.709 shows it, a little paler so that its noise is cleared too.
ALPHA = "alpha method=custom target-r=40 target-g=152 target-b=78 angle=50 ! "
BLEND = "[a][b]blend=all_opacity=0.6"
FLOOR_AIMS = {jobs.mix.name: " (target 1.5)", jobs.everything.name: " (target 6)"}
KEY = "chromakey=0x1eb446:0.1:0.05"
# Its PAL is wrong at four times the subcarrier, so it is let off with 24% fewer samples than ours.
HACKTV = ["hacktv", "-m", "pal", "-s", "13500000", "-t", "int16", "--noaudio"]
HACKTV_FRAME_BYTES = 2 * 864 * 625
# Shown beside the contest but not in it, as this is no longer the job of encoding a 576i frame.
HALF_DONE = "hacktv, given pictures that are already RGB and of its own width,"


def check_peer(studio, job, name):
    """Loosely, since each has its own rounding, filters and keyer: it must be doing the job."""
    header = b"YUV4MPEG2 W1920 H1080 F50:1 Ip C422\nFRAME\n"
    frame = (studio / "theirs.raw").read_bytes()[: 2 * 1920 * 1080]
    (studio / "theirs.y4m").write_bytes(header + frame)
    wrong = job.wrong(studio, studio / "theirs.y4m", 4)
    assert wrong < 0.05, f"{job.name}: {wrong:.0%} of a plane from {name} is wrong"


def compositor(name, pads, with_alpha):
    """It blends by a picture's own alpha only when its output has alpha too."""
    converter = "video/x-raw,format=AYUV ! videoconvert dither=none ! " if with_alpha else ""
    return f"compositor name={name} max-threads=1 background=black {pads} ! {converter}"


def gstreamer(studio, job, frames, middle, feeds):
    """`middle` ends where Y42B pictures come out; `feeds` gives where each source goes."""
    pipeline = f"{middle}{Y42B} ! fakesink sync=false"
    for name, destination in feeds.items():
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
            f" caps={STRAP_CAPS if name == 'strap' else Y42B} ! {destination}"
        )

    def run(count, text):
        command = [sys.executable, Path(__file__).with_name("gstreamer_job.py"), str(count), text]
        return float(subprocess.check_output(command, cwd=studio.folder))

    run(2, pipeline.replace("fakesink", "filesink location=theirs.raw"))
    check_peer(studio, job, "GStreamer")
    return "GStreamer", pipeline, lambda: run(frames, pipeline)


def ffmpeg(studio, job, frames, graph, pixel_format="yuv422p"):
    """Each source is put in `pixel_format` once, ahead of the loop that holds it."""
    inputs, loops = [], ""
    for index, name in enumerate(job.sources):
        inputs += ["-i", jobs.strap(studio) if name == "strap" else rig.clip(studio, name)]
        ready = (
            "crop={2}:{3}:{0}:{1},format=yuva422p".format(*jobs.STRAP)
            if name == "strap"
            else f"format={pixel_format}"
        )
        count = 1 if name == "strap" else rig.PICTURES
        loops += f"[{index}]{ready},loop=-1:{count},settb=1/50,setpts=N,fps=50[{name}];"

    def command(count, output=("-f", "null", "-")):
        head = ["ffmpeg", "-v", "error", "-filter_complex_threads", 1, *inputs]
        return head + ["-filter_complex", loops + graph, "-frames:v", count, *output]

    if job not in (jobs.nam, jobs.wipe):  # there it has other chroma, or another curve
        rig.spend(studio, command(1, ("-y", "-f", "rawvideo", "theirs.raw")))
        check_peer(studio, job, "FFmpeg")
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


def peers_for_everything(studio):
    job, (left, top) = jobs.everything, jobs.STRAP[:2]
    inset = "sink_{0}::xpos=1248 sink_{0}::ypos=54 sink_{0}::width=576 sink_{0}::height=324"
    strap = f"sink_{{0}}::xpos={left} sink_{{0}}::ypos={top}"
    one = compositor("all", f"sink_1::alpha=0.4 {inset.format(3)} {strap.format(4)}", True)
    feeds = {name: f"{ALPHA if name == 'plate' else ''}all.sink_{index}"
             for index, name in enumerate(job.sources)}
    yield gstreamer(studio, job, 15, one, feeds)
    # Only what needs alpha goes through AYUV.
    three = (f"{compositor('mix', 'sink_1::alpha=0.4', False)}{Y42B} ! keys.sink_0 "
             f"{compositor('keys', strap.format(2), True)}{Y42B} ! box.sink_0 "
             f"{compositor('box', inset.format(1), False)}")
    feeds = {"a": "mix.sink_0", "b": "mix.sink_1", "plate": f"{ALPHA}keys.sink_1",
             "strap": "keys.sink_2", "inset": "box.sink_1"}
    yield gstreamer(studio, job, 15, three, feeds)
    graph = (f"{BLEND}[m];[plate]{KEY}[k];[inset]scale=576:324[i];"
             "[m][k]overlay=format=yuv422[x];[x][i]overlay=1248:54:format=yuv422[y];"
             f"[y][strap]overlay={left}:{top}:format=yuv422")
    yield ffmpeg(studio, job, 5, graph)


def contests(studio):
    """Each job, how many times as fast it is meant to be, and its peers."""
    mix, keyer = compositor("mix", "sink_1::alpha=0.4", False), compositor("mix", "", True)
    yield jobs.mix, 1.5, [
        gstreamer(studio, jobs.mix, 600, mix, {"a": "mix.sink_0", "b": "mix.sink_1"}),
        ffmpeg(studio, jobs.mix, 40, BLEND),
    ]
    # It takes the greater of each plane, which is the least work that could pass for the job.
    yield jobs.nam, 1.5, [ffmpeg(studio, jobs.nam, 600, "[a][b]blend=all_mode=lighten")]
    yield jobs.wipe, 20, [
        # xfade takes no 4:2:2, so it is spared the conversions and works in 4:4:4 throughout.
        ffmpeg(studio, jobs.wipe, 30, "[a][b]xfade=circleopen:duration=0.8", "yuv444p")
    ]
    yield jobs.chroma, 15, [
        gstreamer(studio, jobs.chroma, 30, keyer,
                  {"a": "mix.sink_0", "plate": f"{ALPHA}mix.sink_1"}),
        ffmpeg(studio, jobs.chroma, 5, f"[plate]{KEY}[k];[a][k]overlay=format=yuv422"),
    ]
    yield jobs.everything, 40, list(peers_for_everything(studio))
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
                print(f"  The floor {floor}: Crosspoint takes {ours.ms / floor.ms:.2f} times that"
                      + FLOOR_AIMS.get(job.name, ""))
            print(f"  Crosspoint with AVX2 alone {avx2}: {best / avx2.ms:.1f} times as fast")
            for (name, pipeline, _), timing in zip(peers, theirs):
                print(f"  {name} {timing}: {pipeline}", flush=True)
    (BUILD / "speed.svg").write_text(chart.draw(rows))


if __name__ == "__main__":
    main()
