"""Down-converting to PAL, and decoding it. bench_peers.py times the encoder itself."""
from bench import pal_job, rig
from support.composite import show
from support.studio import CROSSPOINT


def decode(studio, frames):
    """The command. Its tape is just that long, as clips are read ahead and short loops are held."""
    if not (studio / f"{frames}.ini").exists():
        studio.render(show("pal", pal_job.clip(studio) + pal_job.HELD, to=f"{frames}.cvbs"), frames)
        studio.write(f"{frames}.ini", f"[studio]\nformat = 576i50\n[source a]\n"
                     f"input = {frames}.cvbs\n[output o]\nto = null\nfrom = a\n")
    return [CROSSPOINT, "render", f"{frames}.ini", "--frames", frames, "--threads", 1]


def main():
    print(f"CPU ms a frame: median (range) of {rig.REPEATS}; {rig.machine()}")
    with rig.workshop() as studio:
        hd = show("pal", rig.clip(studio, "a") + pal_job.HELD, "fit = anamorphic", "1080p50",
                  "null")
        converting, decoding = rig.in_turn([
            lambda: rig.render_once(studio, hd, "", 300),
            lambda: rig.per_frame(studio, lambda frames: decode(studio, frames), 100),
        ])
    print(f"A 1080p50 studio to PAL: {converting} a studio frame, "
          f"{converting.ms / 20:.0%} of a core")
    print(f"Decoding PAL: {decoding}, {decoding.ms / 40:.0%} of a core")


if __name__ == "__main__":
    main()
