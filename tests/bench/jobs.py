"""The picture jobs that are benchmarked: our show for each, and the picture that it should give."""
from dataclasses import dataclass
from typing import Callable

import numpy as np

from bench import rig
from support import media
from support.pictures import write_picture

MIX = "program a; preview b; tbar 0.4"
CHROMA = "me1.key1 fill plate; me1.key1 sample; me1.key1 on yes"
INSET = (
    "me1.key2 type dve; me1.key2 fill inset; me1.key2 dve.size 0.3; me1.key2 dve.x 0.8;"
    "me1.key2 dve.y 0.2; me1.key2 on yes"
)
WIPE = MIX + "; transition.type wipe; wipe.pattern circle; wipe.softness 0.1"
STRAP = (96, 880, 1200, 128)  # the lower third's left, top, width and height
Y, X = np.mgrid[:1080, :1920]


def inside(left, top, width, height, margin=0):
    return (
        (X >= left - margin)
        & (X < left + width + margin)
        & (Y >= top - margin)
        & (Y < top + height + margin)
    )


def mixed(luma, share=0.4):
    return luma["a"] + (luma["b"] - luma["a"]) * share


def wiped(luma):
    level = np.hypot(X - 959.5, Y - 539.5) / np.hypot(960, 540)
    return mixed(luma, np.clip((0.4 * 1.1 - level) / 0.1, 0, 1))


def keyed(luma, under):
    """The subject's left side is grey, and so surely solid; the rest of it is not checked."""
    subject = np.where(inside(310, 290, 60, 500), luma["plate"], np.nan)
    return np.where(inside(300, 280, 700, 800, 8), subject, under)


def dressed(luma):
    """The inset is checked wherever its source is flat, so that no filter could differ."""
    rows, columns = (((np.arange(n) + 0.5) / 0.3).astype(int) for n in (324, 576))
    padded = np.pad(luma["inset"], 8, "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, (17, 17))[rows[:, None], columns]
    picture = np.where(inside(1248, 54, 576, 324, 2), np.nan, keyed(luma, mixed(luma)))
    flat = np.ptp(around, (2, 3)) == 0
    assert flat.sum() > 0.03 * picture.size
    picture[54:378, 1248:1824] = np.where(flat, around[..., 8, 8], np.nan)
    return np.where(inside(*STRAP), 0.2 * picture + 0.8 * 235, picture)


@dataclass
class Job:
    name: str
    sources: list
    commands: str
    truth: Callable = None  # luma of frame 0 from its sources' luma; NaN where it is not checked
    frames: int = 1000

    def cues(self):
        return "".join(f"0 {command.strip()}\n" for command in self.commands.split(";"))

    def show(
        self, studio, pixel_format="yuv422p", pictures=rig.PICTURES, size="1920x1080", to="null"
    ):
        text = f"[studio]\nformat = {size}p50\n"
        for name in self.sources:
            file = (
                strap(studio)
                if name == "strap"
                else rig.clip(studio, name, pixel_format, pictures, size)
            )
            text += f"[source {name}]\ninput = {file}\nloop = yes\npreload = yes\n"
        written = "yuv422p" if pixel_format == "yuyv422" else pixel_format
        return text + f"[output out]\nto = {to}\npixel_format = {written}\n"

    def measure(self, studio, *options, elapsed=False, **shape):
        show = self.show(studio, **shape)
        return lambda: rig.render_once(
            studio, show, self.cues(), self.frames, *options, elapsed=elapsed
        )

    def check(self, studio):
        results = set()
        for cpu in ([], ["--cpu", "c"]):
            studio.render(self.show(studio, to="check.y4m"), 2, self.cues(), *cpu)
            results.add((studio / "check.y4m").read_bytes())
        assert len(results) == 1, f"{self.name}: the fast kernels differ from the reference"
        luma = {
            name: media.read_planes(studio / rig.clip(studio, name))[0][0]
            for name in self.sources
            if name != "strap"
        }
        error = np.abs(media.read_planes(studio / "check.y4m")[0][0] - self.truth(luma))
        # A few pixels of a noisy backing stay faintly visible in any linear key.
        wrong = np.mean(error[~np.isnan(error)] > 1.5)
        assert wrong <= (
            0.01 if "plate" in self.sources else 0
        ), f"{self.name}: {wrong:.2%} of the picture is wrong"


def strap(studio):
    if not (studio / "strap.png").exists():
        write_picture(
            studio / "strap.png", inside(*STRAP)[..., None] * np.array([255, 255, 255, 204])
        )
    return "strap.png"


mix = Job("Mix", ["a", "b"], MIX, mixed, 2000)
nam = Job(
    "Non-additive mix",
    ["a", "b"],
    MIX + "; transition.type nam; tbar 0.5",
    lambda luma: np.maximum(luma["a"], luma["b"]),
    2000,
)
wipe = Job("Soft circle wipe", ["a", "b"], WIPE, wiped)
chroma = Job(
    "Chroma key", ["a", "plate"], "program a;" + CHROMA, lambda luma: keyed(luma, luma["a"])
)
everything = Job(
    "Mix, chroma key, inset and lower third",
    ["a", "b", "plate", "inset", "strap"],
    f"{MIX}; {CHROMA}; {INSET}; dsk1 fill strap; dsk1 on yes",
    dressed,
    500,
)
full_key = Job(
    "Chroma key with no clear backing to skip",
    ["a", "plate"],
    (
        "program a; me1.key1 fill plate; me1.key1 type chroma; me1.key1 on yes;"
        "me1.key1 chroma.light.level 0.4"  # half clear, since solid blocks would be skipped too
    ),
    frames=300,
)
bordered_wipe = Job("Soft bordered wipe", ["a", "b"], WIPE + "; wipe.border 0.4")
clock_wipe = Job(
    "Soft bordered clock wipe",
    ["a", "b"],
    WIPE + "; wipe.border 0.4; wipe.pattern clock",
    frames=200,
)
moving_box = Job(
    "Moving DVE box",
    ["a", "inset"],
    (
        f"program a; {INSET}; me1.key2 dve.border 0.1;"
        "me1.key2 move.size 0.8; me1.key2 move.rate 500; me1.key2 move"
    ),
    frames=490,
)
