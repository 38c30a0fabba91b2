"""A subject of known alpha in front of a coloured backing, as a camera would give it."""
import numpy as np

from support import media
from support.pictures import to_codes

WIDTH, HEIGHT = 480, 272
FINE = 4  # subsamples each way


def subject(rng):
    """Premultiplied R'G'B' and alpha: a figure with loose hair, a blurred hand and a veil."""
    y, x = np.mgrid[:HEIGHT * FINE, :WIDTH * FINE] / (HEIGHT * FINE)
    picture = np.zeros((*x.shape, 4))

    def paint(alpha, colour):
        alpha = np.asarray(alpha, float)[..., None]
        picture[:] = alpha * [*colour, 1] + (1 - alpha) * picture

    paint(np.hypot((x - 0.8) / 0.3, (y - 1.05) / 0.52) < 1, (0.55, 0.2, 0.25))
    paint((abs(x - 0.8) < 0.05) & (y > 0.56), (0.9, 0.9, 0.88))
    radius, angle = np.hypot(x - 0.8, y - 0.36), np.arctan2(x - 0.8, 0.36 - y)
    for colour in [(0.25, 0.16, 0.1), (0.75, 0.6, 0.4)]:
        strands = np.zeros(x.shape, bool)
        for start, curl, length in rng.uniform((-1.9, -3, 0.2), (1.9, 3, 0.33), (35, 3)):
            aside = abs(angle - start - curl * (radius - 0.15)) * radius
            strands |= (aside < 0.5 / HEIGHT) & (radius < length)
        paint(strands, colour)
    paint(radius < 0.17, (0.25, 0.16, 0.1))
    paint(np.hypot((x - 0.8) / 0.12, (y - 0.4) / 0.16) < 1, (0.85, 0.65, 0.55))
    paint(np.clip((0.14 - abs(x - 0.28)) / 0.12, 0, 1) * (abs(y - 0.6) < 0.12), (0.85, 0.65, 0.55))
    paint((0.4 + 0.2 * np.sin(x * 60 + y * 9)) * (abs(x - 1.35) < 0.16) * (y > 0.3),
          (0.9, 0.9, 0.9))
    picture = picture.reshape(HEIGHT, FINE, WIDTH, FINE, 4).mean((1, 3))
    return picture[..., :3], picture[..., 3:]


def scenery():
    y, x = np.mgrid[:HEIGHT, :WIDTH] / HEIGHT
    return np.dstack([0.5 + 0.35 * np.sin(x * 5), 0.4 + 0.25 * np.sin(y * 7 + x),
                      0.55 + 0.35 * np.cos(x * 3 + y * 4)])


def backing(colour):
    """Lit from the upper left, and a third dimmer in the far corner."""
    y, x = np.mgrid[:HEIGHT, :WIDTH] / HEIGHT
    light = 0.6 + 0.45 * np.exp(-((x - 0.6) ** 2 + (y - 0.3) ** 2) / 1.2)
    return light[..., None] * colour


def sample(rgb, sampling="422"):
    """10-bit planes, with chroma filtered and sited as the standards say."""
    y, *chroma = to_codes(rgb)
    planes = [y]
    for plane in chroma:
        padded = np.pad(plane, ((0, 0), (1, 1)), "edge")
        plane = (padded[:, :-2:2] + 2 * padded[:, 1:-1:2] + padded[:, 2::2]) / 4
        planes.append((plane[::2] + plane[1::2]) / 2 if sampling == "420" else plane)
    return planes


def write(path, rgb, sampling="422"):
    planes = [np.round(plane / 4).clip(1, 254)[None] for plane in sample(rgb, sampling)]
    media.write_planes(path, planes, f"yuv{sampling}p")
