"""Makes and reads media with FFmpeg, the outside judge of what the mixer writes."""
import json
import re
import subprocess

import numpy as np


def ffmpeg(*arguments, input=b""):
    result = subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *map(str, arguments)],
        input=input,
        capture_output=True,
        timeout=240,
    )
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


def probe(path, kind="video"):
    """The first stream of a kind, as ffprobe describes it."""
    text = subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", "-of", "json", path])
    return next(s for s in json.loads(text)["streams"] if s["codec_type"] == kind)


def shape_of(path):
    """A picture's size and pixel format. A .y4m says them in words, which saves a process."""
    with open(path, "rb") as file:
        header = re.match(rb"YUV4MPEG2 W(\d+) H(\d+) .* C(42[02])(p10)?", file.readline(256))
    if not header or b"=FULL" in header.string:
        return probe(path)
    width, height, sampling, deep = (part.decode() for part in header.groups(b""))
    name = f"yuv{sampling}p" + ("10le" if deep else "")
    return {"width": int(width), "height": int(height), "pix_fmt": name}


def read_planes(path, pixel_format=None):
    """Y, Cb and Cr as integer arrays indexed [frame, row, column], in a planar format."""
    stream = shape_of(path)
    pixel_format = pixel_format or stream["pix_fmt"]
    sampling, deep = re.fullmatch(r"yuvj?(4\d\d)p(\d*)(?:le)?", pixel_format).groups()
    luma = (stream["height"], stream["width"])
    chroma = (
        luma[0] // (2 if sampling == "420" else 1),
        luma[1] // (1 if sampling == "444" else 2),
    )
    raw = ffmpeg(
        "-i", path, "-vsync", "passthrough", "-f", "rawvideo", "-pix_fmt", pixel_format, "-"
    )
    ends = np.cumsum([np.prod(luma), np.prod(chroma), np.prod(chroma)])
    frames = np.frombuffer(raw, "<u2" if deep else "u1").astype(np.int32).reshape(-1, ends[-1])
    return [
        plane.reshape(-1, *shape)
        for plane, shape in zip(np.split(frames, ends[:2], axis=1), (luma, chroma, chroma))
    ]


def write_planes(path, planes, pixel_format, rate=25, options=()):
    """The reverse: a .y4m as it is, anything else in lossless FFV1."""
    kind = "<u2" if pixel_format.endswith("le") else "u1"
    raw = np.hstack([plane.reshape(len(plane), -1) for plane in planes]).astype(kind).tobytes()
    _, height, width = planes[0].shape
    codec = ["-strict", "-1"] if str(path).endswith(".y4m") else ["-c:v", "ffv1"]
    ffmpeg(
        "-f",
        "rawvideo",
        "-pix_fmt",
        pixel_format,
        "-s",
        f"{width}x{height}",
        "-r",
        rate,
        "-i",
        "-",
        *options,
        *codec,
        path,
        input=raw,
    )


def read_sound(path):
    """Floats indexed [sample, channel], in stereo at 48 kHz."""
    raw = ffmpeg("-i", path, "-vn", "-f", "f32le", "-ac", 2, "-ar", 48000, "-")
    return np.frombuffer(raw, "<f4").reshape(-1, 2).astype(float)
