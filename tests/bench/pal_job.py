"""The PAL job, with the same `name` and `measure` as those in jobs.py."""
import numpy as np

from bench import rig
from support import media
from support.composite import Waveform, show

name = "PAL encoding of a 576i frame"
FRAMES = 2000
HELD = "\npreload = yes\nloop = yes"


def clip(studio):
    file = "moving-576.nut"
    if not (studio / file).exists():
        media.ffmpeg("-f", "lavfi", "-i", "testsrc2=s=720x576:r=25,setsar=16/15", "-frames:v",
                     rig.PICTURES, "-pix_fmt", "yuv422p", "-c:v", "rawvideo", studio / file)
    return file


def check_picture(wave, frame, y, cb, cr):
    """Against BT.470's equation, wherever a row is flat enough that no filter could differ."""
    checked = 0
    for row in range(2, 574):
        line = (336 if row % 2 else 23) + row // 2
        places = wave.places(line, 11.5, 61.5, frame)
        zero_h = (frame + (line - 1) / 625) * wave.length - wave.delay
        pixels = np.round((places - zero_h) * 13.5 / wave.mhz - 132).astype(int)
        planes = np.array([y[row], cb[row].repeat(2), cr[row].repeat(2)], float)
        around = np.lib.stride_tricks.sliding_window_view(planes, 27, 1)[:, pixels - 13]
        flat = np.ptp(around, 2).max(0) == 0
        luma, blue, red = planes[:, pixels] - np.c_[[16, 128, 128]]
        angle, v_sign = (places + wave.delay) * np.pi / 2, (-1) ** (frame * 625 + line - 1)
        wanted = 700 * (luma / 219 + 0.492111 * 1.772 * blue / 224 * np.sin(angle)
                        + 0.877283 * 1.402 * red / 224 * np.cos(angle) * v_sign)
        assert np.all(abs(wave.mv[places] - wanted)[flat] < 1), f"line {line} is wrong"
        checked += flat.sum()
    assert checked > 0.3 * 576 * len(places), "too little of the picture was checked"


def check(studio, options):
    results = set()
    for cpu in (["--cpu", "c"], options):
        studio.render(show("pal", clip(studio) + HELD), rig.PICTURES, "", *cpu)
        results.add((studio / "out.cvbs").read_bytes())
    assert len(results) == 1, f"{name}: the fast loops differ from the reference"
    wave = Waveform(studio / "out.cvbs", "pal")
    for frame, planes in enumerate(zip(*media.read_planes(studio / clip(studio)))):
        check_picture(wave, frame, *planes)


def measure(studio, *options):
    check(studio, options)
    text = show("pal", clip(studio) + HELD, to="null")
    return lambda: rig.render_once(studio, text, "", FRAMES, *options)
