"""What ten times the input costs, with start-up taken out."""
from functools import partial

import rig
from support.studio import CROSSPOINT

STUDIO = "[studio]\nformat = 64x36p25\n"
RUNDOWN = STUDIO + "[automation]\nrundown = show.csv\n"
READINGS = 50


def lines(count, line):
    return "".join(line(n) + "\n" for n in range(count))


def cameras(count):
    return lines(count, lambda n: f"[source cam{n}]\ninput = colour:#{n:06x}")


def sources(count):
    return {"show.ini": STUDIO + cameras(count)}


def cues(count):
    """Out of order, so that they must be sorted."""
    return {"show.cues": lines(count, lambda n: f"{n * 7919 % count} program cam{n % 2}")}


def recalls(count):
    """Each must be checked against the cues before it."""
    return {"show.cues": "0 memory store m\n" + lines(count, lambda n: f"{n} memory recall m")}


def rundown(count):
    """One reading is lost in the noise of starting, so it is read again in each frame."""
    def row(n):
        return f"{n // 3600 + 1}:{n // 60 % 60:02}:{n % 60:02},cam{n % 2},wipe circle 1s,Item {n}"
    return {"show.ini": RUNDOWN + cameras(2),
            "show.cues": lines(READINGS - 1, lambda n: f"{n} rundown reload"),
            "show.csv": "start,source,transition,label\n" + lines(count, row)}


def macros(count):
    steps = "preview cam1\nwait 1\n" * 1000 + "macro run last\n"
    return {"show.macros": lines(count, lambda n: f"[macro m{n}]\n{steps}") + "[macro last]\ncut"}


def macro_steps(count):
    return {"show.macros": "[macro long]\n" + "memory recall wide\n" * count + "memory store wide"}


def line_length(length):
    """Full of quotes and semicolons, each of which might start a comment."""
    text = "'a ; b' " * (length // 16)
    return {"show.cues": lines(2000, lambda n: f"{n} set cam0.label x{' ' * len(text)}; {text}")}


CASES = [  # what grows, its files, the smaller size, and frames to render
    ("Sources, for 20,000 tiny frames", sources, 12, 20_000),
    ("Cues", cues, 20_000, 1),
    ("Cues that recall a memory", recalls, 20_000, 1),
    (f"Rundown rows, read {READINGS} times", rundown, 1000, READINGS),
    ("Macros of 1,000 steps", macros, 25, 1),
    ("Steps in a macro", macro_steps, 9999, 1),
    ("Bytes in each of 2,000 lines", line_length, 1600, 1),
]


def cpu_ms(studio, files, frames):
    usual = {"show.ini": STUDIO + cameras(2), "show.cues": "", "show.macros": ""}
    for name, text in {**usual, **files}.items():
        (studio / name).write_text(text)
    command = [CROSSPOINT, "render", "show.ini", "--cues", "show.cues", "--threads", 1]
    return 1000 * rig.spend(studio, [*command, "--frames", frames])[0]


def measure(studio, make, size, frames):
    """What `size` and ten times it add to a run with none. The least of the repeats is taken, since
    a busy machine only ever adds."""
    runs = [partial(cpu_ms, studio, make(count), frames) for count in (0, size, 10 * size)]
    none, small, large = (min(timing.samples) for timing in rig.in_turn(runs))
    return small - none, large - none


print(f"{rig.machine()}; CPU time, least of {rig.REPEATS}\n")
print("| Of | Number | ms | Ten times that, ms | Ratio |\n|---|---|---|---|---|")
with rig.workshop() as workshop:
    for what, make, size, frames in CASES:
        small, large = measure(workshop, make, size, frames)
        print(f"| {what} | {size:,} | {small:.0f} | {large:.0f} | {large / small:.1f} |")
