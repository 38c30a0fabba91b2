"""Capture from vivid, the kernel's virtual webcam and capture card."""
import fcntl
import os
import struct

from support.guest import Guest
from support.studio import wait_until

# A webcam, and a card with a TV, an S-Video and an HDMI input.
guest = Guest(__file__, modules="vivid n_devs=2 node_types=1,1 num_inputs=1,3 input_types=0,0x39")

VIDIOC_S_CTRL, DISCONNECT = 0xc008561c, 0xf0f041
# vivid shows 75% bars. Their luma in BT.601, as 8-bit codes:
BARS = [16 + 219 * 0.75 * (0.299 * r + 0.587 * g + 0.114 * b)
        for g in (1, 0) for r in (1, 0) for b in (1, 0)]


def show(input, keys="", format="320x180p5"):
    return f"""[studio]
format = {format}
[source cam]
input = {input}
{keys}
[output record]
to = out.y4m
pixel_format = yuv422p
[start]
me1.program = cam
"""


def shows_bars(studio):
    recorded = (studio / "out.y4m").read_bytes().split(b"FRAME\n")[1:-1]
    row = recorded[-1][320 * 150:320 * 151] if recorded else bytes(320)
    return all(abs(row[20 + 40 * bar] - luma) < 3 for bar, luma in enumerate(BARS))


def finding(studio, *arguments):
    studio.write("show.ini", show(*arguments))
    result = studio.crosspoint("check", "show.ini", status=None)
    return result.stdout + result.stderr


@guest.scenario
def test_a_camera_is_unplugged_and_returns(studio):
    mixer = studio.go_live(show("/dev/video0", "hold = 0"))
    wait_until(lambda: shows_bars(studio), "the camera's picture", 60)
    node = os.open("/dev/video0", os.O_RDWR)
    fcntl.ioctl(node, VIDIOC_S_CTRL, struct.pack("Ii", DISCONNECT, 1))
    # vivid stays away until everybody has closed it.
    mixer.wait_for("cam.signal", "lost")
    wait_until(lambda: not shows_bars(studio), "black")
    assert "cam: no signal" in mixer.log()
    # It comes back under another number, and another device takes its old one.
    os.rename("/dev/video0", "/dev/video7")
    os.rename("/dev/video1", "/dev/video0")
    try:
        os.close(node)
        wait_until(lambda: shows_bars(studio), "the picture to return", 60)
        descriptors = f"/proc/{mixer.process.pid}/fd"
        opened = [os.readlink(f"{descriptors}/{fd}") for fd in os.listdir(descriptors)]
        assert [path for path in opened if "video" in path] == ["/dev/video7"]
        mixer.stop()
    finally:
        os.rename("/dev/video0", "/dev/video1")
        os.rename("/dev/video7", "/dev/video0")


@guest.scenario
def test_modes_are_chosen_or_set_by_hand(studio):
    listed = [line.split(";")[0].split("=")[1].strip()
              for line in studio.crosspoint("devices").stdout.splitlines() if "= v4l2:" in line]
    webcam, card = listed
    assert "yuyv422 640x360, 30 frames" in finding(studio, webcam, "", "640x360p30")
    assert "nv12 320x180, 15 frames" in finding(
        studio, webcam, "capture_size = 320x180\ncapture_rate = 15\nencoding = nv12")
    assert "no such mode" in finding(studio, webcam, "capture_size = 322x180")
    assert "720x480, 29.97 frames" in finding(studio, card,
                                              "connector = S-Video\ntv_standard = ntsc")
    assert "1280x720, 60 frames" in finding(studio, card, "connector = 2")
