"""Down-converting to PAL, and decoding it. bench_peers.py times the encoder itself."""
from bench import pal_job, rig
from support.composite import show

DECODED = ("[studio]\nformat = 576i50\n[source a]\ninput = out.cvbs\nloop = yes\n"
           "[output o]\nto = null\nfrom = a\n")


def main():
    print(f"CPU ms a frame: median (range) of {rig.REPEATS}; {rig.machine()}")
    with rig.workshop() as studio:
        pal_job.check(studio)  # which leaves out.cvbs
        hd = show("pal", rig.clip(studio, "a") + pal_job.HELD, "fit = anamorphic", "1080p50",
                  "null")
        converting, decoding = rig.in_turn([lambda: rig.render_once(studio, hd, "", 300),
                                            lambda: rig.render_once(studio, DECODED, "", 100)])
    print(f"A 1080p50 studio to PAL: {converting} a studio frame, "
          f"{converting.ms / 20:.0%} of a core")
    print(f"Decoding PAL: {decoding}, {decoding.ms / 40:.0%} of a core")


if __name__ == "__main__":
    main()
