"""A tiny studio of flat greys, whose programme can be read back as one number a frame."""
from .media import read_planes

GREYS = {"a": 0x33, "b": 0x66, "c": 0x99, "d": 0xcc}


def luma(name):
    """The 10-bit code of one of the sources, by ITU-R BT.601."""
    return round(64 + 876 * GREYS.get(name, 0) / 255)


def grey_show(more="", rate=25):
    sources = "".join(f"[source {name}]\ninput = colour:#{f'{grey:02x}' * 3}\n"
                      for name, grey in GREYS.items())
    return f"[studio]\nformat = 64x36p{rate}\n{sources}{more}"


RECORD = "[output record]\nto = out.y4m\npixel_format = yuv422p10le\n"


def programme(path):
    """Luma in the middle of each frame."""
    return [int(code) for code in read_planes(path)[0][:, 18, 32]]


def runs(*lengths):
    """runs("a", 2, "b", 1) is the programme of two frames of a and one of b."""
    return [luma(name) for name, count in zip(lengths[::2], lengths[1::2]) for _ in range(count)]


def answers(result):
    """The values that a render's `get` cues printed."""
    return [line.split(" ", 2)[2] for line in result.stdout.splitlines()]
