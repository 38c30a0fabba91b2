"""Whole shows in real time: late frames, memory, and what decoding and encoding add.

XP_SHOW_SECONDS sets how long each runs, and XP_SHOWS picks some by number, as in "1 2".
"""
import os
import time

from bench import jobs, rig, stalls
from support import media
from support.studio import Console

SECONDS = int(os.environ.get("XP_SHOW_SECONDS", 60))
STUDIO = "[studio]\nformat = 1080p50\n"
FRAME_MB = 1920 * 1080 * 2 / 2**20
EFFECTS = f"""{jobs.CHROMA}; {jobs.INSET}; me2 program cam3; me2 preview cam4;
    me2 transition.type wipe; me2 transition.rate 50;
    me2 wipe.pattern circle; me2 wipe.softness 0.05; me1 preview me2; dsk1 fill strap; dsk1 on yes;
    dsk2 fill name; dsk2 on yes"""


def source(name, file, preload="yes"):
    return f"[source {name}]\ninput = {file}\nloop = yes\npreload = {preload}\n"


def with_sound(studio, name):
    """A clip of a few frames, with as much tone."""
    file = f"{name}-sound.nut"
    media.ffmpeg(
        "-i",
        studio / rig.clip(studio, name),
        "-f",
        "lavfi",
        "-i",
        f"sine=r=48000:d={rig.PICTURES / 50}",
        "-c:v",
        "copy",
        "-c:a",
        "pcm_s16le",
        studio / file,
    )
    return file


def four_sources(studio):
    files = [with_sound(studio, name) for name in rig.GRAPHS]
    return (
        STUDIO
        + "".join(source(f"cam{n}", file) for n, file in enumerate(files, 1))
        + "[output out]\nto = null\n"
    ), ""


def full_show(studio):
    names = {
        "cam1": "a",
        "cam2": "b",
        "cam3": "inset",
        "cam4": "b",
        "cam5": "a",
        "cam6": "b",
        "plate": "plate",
        "inset": "inset",
    }
    return (
        STUDIO
        + "".join(source(name, with_sound(studio, picture)) for name, picture in names.items())
        + source("strap", jobs.strap(studio))
        + "[source name]\ninput = title:Live\nstyle = clock\n"
        "[output out]\nto = null\n[output wall]\nfrom = multiview\nto = null\n"
        "[output transmitter]\nencode = pal\nto = null\n"
    ), EFFECTS


def compressed(studio):
    if not (studio / "clip.mp4").exists():
        media.ffmpeg(
            "-f",
            "lavfi",
            "-i",
            "testsrc2=s=1920x1080:r=50:d=2",
            "-preset",
            "veryfast",
            "-b:v",
            "8M",
            studio / "clip.mp4",
        )
    return "clip.mp4"


def four_decoded(studio):
    return (
        STUDIO
        + "".join(source(f"cam{n}", compressed(studio), "no") for n in range(1, 5))
        + "[output out]\nto = null\n"
    ), ""


def sit_through(console, step=0.1):
    """The seconds for which the show kept time only by giving something up, and for each late frame
    two times that it lies between."""
    shed, lates, asked = 0, [], [time.monotonic()] * 2
    counted, end = console.number("studio.late_frames"), time.monotonic() + SECONDS
    while time.monotonic() < end:
        time.sleep(step)
        asked = [*asked[-2:], time.monotonic()]  # a frame is counted by the one after it
        before, counted = counted, console.number("studio.late_frames")
        lates += [(asked[0], time.monotonic())] * int(counted - before)
        shed += step * (console.send("get studio.shedding") != ["ok nothing"])
    return shed, lates


def report_stalls(held, lates):
    if held is None:
        print("  The machine's own stalls cannot be told without real-time priority")
        return
    print(f"  The machine itself stalled a core {len(held)} times for over"
          f" {1000 * stalls.NOTABLE:.0f} ms")
    for late in lates:
        print(f"  A late frame; the longest stall around it: {stalls.held_ms(held, *late):.0f} ms")


def run_show(studio, title, show, effects):
    studio.write(
        "bench.cues",
        jobs.Job(
            "", [], "program cam1; preview cam2; transition.rate 50" + (effects and ";" + effects)
        ).cues()
        + "".join(f"{50 * second} auto\n{50 * second} me2 auto\n" for second in range(SECONDS + 5)),
    )
    mixer = studio.go_live(show, "--cues", "bench.cues", "--overwrite")
    console, before = Console(studio), rig.footprint(mixer.process)
    with stalls.watched() as held:
        shed, lates = sit_through(console)
    after, alarms = rig.footprint(mixer.process), console.send("alarms")
    stats = mixer.stop()
    lost = sum(output["dropped"] for output in stats["outputs"].values())
    repeated = sum(each["repeated"] for each in stats["sources"].values())
    print(
        (
            f"{title}: {stats['late_frames']} late of {stats['frames']} frames, {lost} dropped by"
            f" outputs, {repeated} repeated by sources; frame time"
            f" {stats['render_ms']['p50']:.1f} ms, at worst {stats['render_ms']['max']:.1f};"
            f" {(after.cpu_seconds - before.cpu_seconds) / SECONDS:.2f} cores;"
            f" {after.peak_mb:.0f} MB resident; work shed for {shed:.1f} s; alarms: {alarms[0]}"
        ),
        flush=True,
    )
    report_stalls(held, lates)


def codec_costs(studio):
    clip = compressed(studio)
    shows = [
        STUDIO
        + source("cam1", clip, preload)
        + f"[output out]\nto = null\npixel_format = yuv420p\n{more}"
        for preload, more in [("yes", ""), ("no", ""), ("yes", "codec = libx264\n")]
    ]
    plain, decoding, encoding = rig.in_turn(
        [
            lambda show=show: rig.render_once(studio, show, "0 program cam1\n", 200)
            for show in shows
        ],
        3,
    )
    print(
        f"Decoding 8 Mbit/s H.264 adds {decoding.ms - plain.ms:.1f} CPU ms a 1080p frame, "
        f"and encoding with the defaults {encoding.ms - plain.ms:.1f}"
    )


def main():
    print(f"1080p50, in transition all the time, for {SECONDS} s each; {rig.machine()}")
    with rig.workshop() as studio:
        parts = [
            lambda: run_show(studio, "Four sources in memory", *four_sources(studio)),
            lambda: run_show(studio, "Four H.264 clips", *four_decoded(studio)),
            lambda: run_show(
                studio,
                (
                    f"Eight sources ({8 * rig.PICTURES * FRAME_MB:.0f} MB), two M/Es, four keys, "
                    "multiview and PAL"
                ),
                *full_show(studio),
            ),
            lambda: codec_costs(studio),
        ]
        for number in os.environ.get("XP_SHOWS", "1 2 3 4").split():
            parts[int(number) - 1]()


if __name__ == "__main__":
    main()
