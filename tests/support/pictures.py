"""Small studios for seeing what the switcher draws, and the colour arithmetic to judge it by."""
import numpy as np

from support import media

WIDTH, HEIGHT = 200, 112  # not a whole number of the kernels' blocks, or of strips of 32 rows
BLACK = (64, 512, 512)
WEIGHTS = np.array([0.299, 0.587, 0.114])  # BT.601, as for any picture this small


def to_codes(rgb):
    """R'G'B' from 0 to 1 on the last axis, as 10-bit Y, Cb and Cr."""
    rgb = np.asarray(rgb, float)
    y = rgb @ WEIGHTS
    return [64 + 876 * y, 512 + 448 * (rgb[..., 2] - y) / 0.886,
            512 + 448 * (rgb[..., 0] - y) / 0.701]


def noise(seed, frames=1, bits=10, chroma_rows=HEIGHT, legal=True):
    """Planes in which every sample differs."""
    rng, scale = np.random.default_rng(seed), 1 << bits - 8
    limits = [(16, 235), (16, 240), (16, 240)] if legal else [(0, 256)] * 3
    shapes = [(HEIGHT, WIDTH)] + [(chroma_rows, WIDTH // 2)] * 2
    return [rng.integers(low * scale, high * scale, (frames, *shape))
            for (low, high), shape in zip(limits, shapes)]


def write_picture(path, rgba):
    """A PNG from bytes indexed [row, column, channel]; several, a clip with alpha."""
    rgba = np.asarray(rgba, "u1")
    codec = ["-c:v", "png"] if rgba.ndim == 4 else []
    media.ffmpeg("-f", "rawvideo", "-pix_fmt", "rgba", "-s", f"{rgba.shape[-2]}x{rgba.shape[-3]}",
                 "-r", 25, "-i", "-", *codec, path, input=rgba.tobytes())


def show(sources, buses=("program",), scan="p25", pixel_format="yuv422p10le", size=(WIDTH, HEIGHT)):
    text = f"[studio]\nformat = {size[0]}x{size[1]}{scan}\n"
    for name, where in sources.items():
        text += f"[source {name}]\ninput = {where}\nloop = yes\n"
    for bus in buses:
        text += f"[output to_{bus}]\nfrom = {bus}\nto = {bus}.y4m\npixel_format = {pixel_format}\n"
    return text


def draw(studio, sources, cues, frames=1, *arguments, **options):
    """Renders, and returns the planes of programme. A cue with no frame number is at frame 0."""
    lines = [line.strip() for line in cues.replace(";", "\n").splitlines() if line.strip()]
    cues = "".join(f"{line}\n" if line[0].isdigit() else f"0 {line}\n" for line in lines)
    studio.result = studio.render(show(sources, **options), frames, cues, *arguments)
    return media.read_planes(studio / "program.y4m")


def answers(studio):
    """What the `get` cues of the last draw printed, by frame and path."""
    rows = (line.split(" ", 2) for line in studio.result.stdout.splitlines())
    return {(int(frame), path): value for frame, path, value in rows}


def assert_close(actual, expected, codes=1):
    for name, got, wanted in zip(("Y", "Cb", "Cr"), actual, expected):
        worst = np.abs(got - np.asarray(wanted)).max()
        assert worst <= codes, f"{name} is out by {worst}"


def frame(planes, number):
    return [plane[number] for plane in planes]


def blend(a, b, share):
    return [x + (np.asarray(y, float) - x) * share for x, y in zip(a, b)]
