"""Composite waveforms: the mixer's, hacktv's, and the arithmetic to read them without the mixer."""
import json
import subprocess

import numpy as np

from support.media import write_planes

PER_MV = 32.767
FORMATS = {"pal": "576i50", "ntsc": "480i59.94", "ntsc-j": "480i59.94"}
BARS = np.array([[not bar & 2, not bar & 4, not bar & 1] for bar in range(8)], float)


def show(standard, source, output="", format=None, to="out.cvbs"):
    return (f"[studio]\nformat = {format or FORMATS[standard]}\n[source a]\ninput = {source}\n"
            f"[output tx]\nencode = {standard}\nto = {to}\n{output}\n[start]\nme1.program = a\n")


class Waveform:
    """Samples at four times the subcarrier, in mV, on the grids of Tech 3280 and SMPTE 244M."""

    def __init__(self, path, standard):
        self.pal = standard == "pal"
        self.lines, self.length = (625, 709379) if self.pal else (525, 477750)
        self.mhz = 17.734475 if self.pal else 315 / 22
        self.delay = 0.5 if self.pal else 57 / 90
        self.mv = np.fromfile(path, "<i2") / PER_MV

    def places(self, line, start_us, end_us, frame=0):
        zero_h = (frame + (line - 1) / self.lines) * self.length - self.delay
        return np.arange(int(zero_h + start_us * self.mhz), int(zero_h + end_us * self.mhz))

    def part(self, *where):
        return self.mv[self.places(*where)]

    def colour(self, *where):
        """Luma, and chroma as U + iV with V as it is sent, against a subcarrier of zero SCH."""
        places = self.places(*where)
        places = places[:len(places) // 4 * 4]
        part, angle = self.mv[places], (places + self.delay) * np.pi / 2
        return part.mean(), 2 * (part * (np.sin(angle) + 1j * np.cos(angle))).mean()


def encode(studio, standard, source, output="", frames=1, cues="", format=None):
    studio.render(show(standard, source, output, format), frames, cues)
    return Waveform(studio / "out.cvbs", standard)


def measure(studio, name, *options, status=0):
    """Each figure's value, and the names of those that failed."""
    result = studio.crosspoint("measure", name, "--json", *options, status=status)
    figures = json.loads(result.stdout)["figures"]
    return ({name: figure["value"] for name, figure in figures.items()},
            {name for name, figure in figures.items() if not figure["passed"]})


def write_row(path, standard, y=0, cb=0, cr=0):
    """An SD clip whose rows are all alike: luma from 0 to 1, and chroma from -0.5 to 0.5."""
    rows, rate = (576, "25") if standard == "pal" else (480, "30000/1001")
    codes = [(64 + 876 * y, 720), (512 + 896 * cb, 360), (512 + 896 * cr, 360)]
    write_planes(path, [np.broadcast_to(np.round(code), (1, rows, width)) for code, width in codes],
                 "yuv422p10le", rate)


def hacktv(folder, standard, source, out):
    subprocess.run(["hacktv", "-m", standard, "-s", "13500000", "-t", "int16", "-o", f"file:{out}",
                    source], cwd=folder, check=True, capture_output=True, timeout=240,
                   stdin=subprocess.DEVNULL)
