"""Capture from vivid, the kernel's virtual webcam and capture card, and through uvcvideo."""
import contextlib
import fcntl
import mmap
import os
import re
import struct
import subprocess
from pathlib import Path

from support.fake_webcam import MJPEG, Webcam
from support.guest import Guest
from support.studio import wait_until

# A webcam, and a card with a TV, an S-Video and an HDMI input.
guest = Guest(__file__, modules="vivid n_devs=2 node_types=1,1 num_inputs=1,3 input_types=0,0x39;"
                                "uvcvideo;vhci-hcd")

VIDIOC_S_CTRL, DISCONNECT, HDMI_SIGNAL = 0xc008561c, 0xf0f041, 0xf0f03e
# vivid shows 75% bars. Their luma in BT.601, as 8-bit codes:
BARS = [16 + 219 * 0.75 * (0.299 * r + 0.587 * g + 0.114 * b)
        for g in (1, 0) for r in (1, 0) for b in (1, 0)]


def show(input, keys):
    return f"""[studio]
format = 320x180p5
[source cam]
input = {input}
{keys}
[output record]
to = out.y4m
pixel_format = yuv422p
[start]
me1.program = cam
"""


def recorded(studio):
    """The whole frames so far, each read only when it is looked at."""
    path, size = studio / "out.y4m", len(b"FRAME\n") + 320 * 180 * 2
    if not path.exists() or path.stat().st_size < size:
        return []
    with open(path, "rb") as file:
        first = len(file.readline())
        data = memoryview(mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ))
    return [data[at + len(b"FRAME\n"):at + size] for at in range(first, len(data) - size + 1, size)]


def is_bars(frame, bars=BARS):
    return all(abs(frame[320 * row + 20 + 40 * bar] - luma) < 3
               for row in (10, 150) for bar, luma in enumerate(bars))


def shows_bars(studio, bars=BARS):
    return any(is_bars(frame, bars) for frame in recorded(studio)[-1:])


def webcam_jpegs():
    """Bars, and their mirror image, as cameras send them: with no Huffman tables, which are then
    the standard's, and with an AVI1 marker in place of JFIF's."""
    colours = [bytes([191 * r, 191 * g, 191 * b]) * 40
               for g in (1, 0) for r in (1, 0) for b in (1, 0)]
    made = subprocess.check_output(
        "ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s 320x180 -i - -pix_fmt yuvj422p -q:v 1 "
        "-huffman default -f mjpeg -".split(),
        input=b"".join(colours) * 180 + b"".join(reversed(colours)) * 180)
    for rest in made.split(b"\xff\xd8")[1:]:
        kept = b"\xff\xd8\xff\xe0\0\x10AVI1" + bytes(10)
        while rest[1] != 0xda:
            end = 2 + int.from_bytes(rest[2:4], "big")
            kept += b"" if rest[1] in (0xc4, 0xe0) else rest[:end]
            rest = rest[end:]
        yield kept + rest


def cameras_open_in(process):
    cameras = []
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):  # it has just been closed
            cameras.append(os.readlink(descriptor))
    return [path for path in cameras if "video" in path]


@guest.scenario
def test_a_camera_is_unplugged_and_returns(studio):
    mixer = studio.go_live(show("/dev/video0", "hold = 0"))
    wait_until(lambda: shows_bars(studio), "the camera's picture", 60)
    node = os.open("/dev/video0", os.O_RDWR)
    fcntl.ioctl(node, VIDIOC_S_CTRL, struct.pack("Ii", DISCONNECT, 1))
    # vivid stays away until everybody has closed it.
    mixer.wait_for("cam.signal", "lost")
    wait_until(lambda: not shows_bars(studio), "black")
    wait_until(lambda: "cam: no signal" in mixer.log(), "the alarm")
    # It comes back under another number, and another device takes its old one.
    os.rename("/dev/video0", "/dev/video7")
    os.rename("/dev/video1", "/dev/video0")
    try:
        os.close(node)
        wait_until(lambda: shows_bars(studio), "the picture to return", 60)
        # Looking for its sound card opens it a second time, for a moment.
        wait_until(lambda: cameras_open_in(mixer.process) == ["/dev/video7"], "only it to be open")
        mixer.stop()
    finally:
        os.rename("/dev/video0", "/dev/video1")
        os.rename("/dev/video7", "/dev/video0")


@guest.scenario
def test_modes_are_chosen_or_set_by_hand(studio):
    listed = [line.split(";")[0].split("=")[1].strip()
              for line in studio.crosspoint("devices").stdout.splitlines() if "= v4l2:" in line]
    webcam, card = listed
    studio.write("show.ini", f"""
        [source odd]
        input = {webcam}
        capture_size = 322x180
        [source plain]
        input = {webcam}
        [source small]
        input = {webcam}
        capture_size = 320x180
        capture_rate = 15
        encoding = nv12
        [source analogue]
        input = {card}
        connector = S-Video
        tv_standard = ntsc
        [source hdmi]
        input = {card}
        connector = 2
        [studio]
        format = 640x360p30
        """)
    result = studio.crosspoint("check", "show.ini", status=2)
    assert re.search("show.ini:2: .*no such mode", result.stderr)
    found = dict(re.findall(r"source (\w+): (.*)", result.stdout))
    assert "yuyv422 640x360, 30 frames" in found["plain"]
    assert "nv12 320x180, 15 frames" in found["small"]
    assert "720x480, 29.97 frames" in found["analogue"]
    assert "1280x720, 60 frames" in found["hdmi"]


@guest.scenario
def test_a_card_notices_that_its_signal_has_gone(studio):
    mixer = studio.go_live(show("/dev/video1", "connector = 2"))
    wait_until(lambda: mixer.get("cam.signal") != "lost", "the signal", 60)
    with open("/dev/video1") as node:
        fcntl.ioctl(node, VIDIOC_S_CTRL, struct.pack("Ii", HDMI_SIGNAL, 1))  # vivid streams on
        try:
            mixer.wait_for("cam.signal", "lost", 60)
            wait_until(lambda: "nothing is reaching HDMI" in mixer.ask("alarms"), "the alarm", 60)
        finally:
            fcntl.ioctl(node, VIDIOC_S_CTRL, struct.pack("Ii", HDMI_SIGNAL, 0))
    wait_until(lambda: mixer.get("cam.signal") != "lost", "the signal to return", 60)
    mixer.stop()


@guest.scenario
def test_a_usb_camera_that_sends_mjpeg(studio):
    bars, mirrored = webcam_jpegs()
    cut_short, no_picture = mirrored[:len(mirrored) // 2], bytes(range(200))
    camera = Webcam(0, 320, 180, 5, [bars + bytes(100), cut_short, bars, no_picture])
    mixer = studio.go_live(show("v4l2:Bench Webcam", "audio = none\nfallback = none"))
    wait_until(lambda: shows_bars(studio), "the camera's picture", 60)
    assert camera.format == MJPEG
    first, enough = len(recorded(studio)), camera.sent + 3 * len(camera.pictures)
    wait_until(lambda: camera.sent > enough, "damaged pictures to come")
    assert len(recorded(studio)) > first and all(map(is_bars, recorded(studio)[first:]))

    # It is known by its serial number in another socket. Now every picture is a little short.
    camera.unplug()
    mixer.wait_for("cam.signal", "lost")
    camera = Webcam(1, 320, 180, 5, [mirrored[:-100]])
    wait_until(lambda: shows_bars(studio, BARS[::-1]), "the picture to return", 60)
    mixer.stop()
    camera.unplug()


@guest.scenario
def test_twins_with_one_serial_number_are_known_by_their_sockets(studio):
    def plug_in(port, picture):
        camera = Webcam(port, 320, 180, 5, [picture])
        wait_until(lambda: list(Path("/sys/bus/usb/devices").glob(f"1-{port + 1}:*/video4linux/*")),
                   "its driver", 60)
        return camera

    bars, mirrored = webcam_jpegs()
    first, second = plug_in(0, mirrored), plug_in(1, bars)
    listed = re.findall(r"= (v4l2:Bench Webcam.*) ;", studio.crosspoint("devices").stdout)
    assert len(set(listed)) == 2

    mixer = studio.go_live(show(listed[1], "audio = none\nhold = 0"))
    wait_until(lambda: shows_bars(studio), "the second camera's picture", 60)
    second.unplug()
    wait_until(lambda: not shows_bars(studio), "black", 60)
    second = plug_in(1, bars)
    wait_until(lambda: shows_bars(studio), "the picture to return", 60)
    assert first.sent == 0
    mixer.stop()
    first.unplug()
    second.unplug()
