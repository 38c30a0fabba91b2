"""CPU time for a PAL frame, against hacktv's: both read one clip and write to /dev/null."""
import resource
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.composite import hacktv, show  # noqa: E402
from support.media import ffmpeg  # noqa: E402
from support.studio import Studio  # noqa: E402

SHORT, LONG = 10, 260
TARGET = 0.2


def cpu_ms(job, frames):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    job(frames)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1000 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def per_frame_ms(job):
    """The difference between a long run and a short one leaves start-up out."""
    runs = [[cpu_ms(job, frames) for frames in (SHORT, LONG)] for _ in range(3)]
    short, long = map(min, zip(*runs))
    return (long - short) / (LONG - SHORT)


def main():
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(folder)
        for frames in (SHORT, LONG):
            ffmpeg("-f", "lavfi", "-i", "testsrc2=s=720x576:r=25", "-frames", frames, "-pix_fmt",
                   "yuv422p", "-c:v", "rawvideo", studio / f"{frames}.nut")
        theirs = per_frame_ms(lambda n: hacktv(folder, "pal", f"ffmpeg:{n}.nut", "/dev/null"))
        ours = per_frame_ms(lambda n: studio.render(show("pal", f"{n}.nut", to="/dev/null"), n))
        mixer = per_frame_ms(lambda n: studio.render(
            f"[studio]\nformat = 576i50\n[source a]\ninput = {n}.nut\n[output o]\nto = null\n"
            "[start]\nme1.program = a\n", n))
        hd = per_frame_ms(lambda n: studio.render(
            show("pal", "bars:smpte", "fit = anamorphic", "1080p50", "/dev/null"), n))
        studio.render(show("pal", f"{LONG}.nut"), LONG)
        decoding = per_frame_ms(lambda n: studio.render(
            "[studio]\nformat = 576i50\n[source a]\ninput = out.cvbs\n"
            "[output o]\nto = null\nfrom = a\n", n))
    print(f"PAL frame: hacktv {theirs:.2f} ms at 13.5 MHz, Crosspoint {ours:.2f} ms at 17.7 MHz; "
          f"ratio {ours / theirs:.3f}, target {TARGET}")
    print(f"The same show with no encoder: {mixer:.2f} ms, ratio {mixer / theirs:.3f}")
    print(f"1080p50 studio to PAL: {hd:.2f} ms a studio frame, {hd / 20:.0%} of a core")
    print(f"Decoding PAL: {decoding:.2f} ms a frame, {decoding / 40:.0%} of a core")


if __name__ == "__main__":
    main()
