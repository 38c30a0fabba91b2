"""The demo studio that ./run opens."""
import numpy as np

from support.media import read_planes, read_sound
from support.studio import ROOT

DEMO = (ROOT / "config" / "demo.ini").read_text()
MOVING = ["coast", "city", "aurora", "music", "presenter"]


def test_every_source_moves_and_sounds_and_the_green_screen_keys_out(studio):
    outputs = "[output picture]\nto = out.y4m\n[output sound]\nto = out.wav\n"
    cues = "2 set me1.key1.on false\n2 set dsk1.on false\n"
    cues += "".join(f"{2 + 6 * n} program {name}\n" for n, name in enumerate(MOVING))
    studio.render(DEMO + outputs, 2 + 6 * len(MOVING), cues)
    (luma, cb, cr), sound = read_planes(studio / "out.y4m"), read_sound(studio / "out.wav")
    for first in range(2, len(luma), 6):
        assert (luma[first] != luma[first + 5]).mean() > 0.002
        assert np.abs(sound[(first + 2) * 1920:(first + 6) * 1920]).max() > 0.005
    green = ((cb < 120) & (cr < 90)).mean(axis=(1, 2))
    assert green[0] == 0 and green[-1] > 0.7


def test_the_scripted_show_is_valid(studio):
    studio.render(DEMO, 1, (ROOT / "config" / "demo.cues").read_text())
