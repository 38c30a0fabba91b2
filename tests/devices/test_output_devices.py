"""Outputs against what only a kernel can give: a disk that fills, and a V4L2 output device."""
import fcntl
import os
import struct
import subprocess

from support.guest import Guest
from support.studio import wait_until

# One S-Video input and one output, which vivid can join to make a loopback camera.
guest = Guest(__file__, modules="vivid node_types=0x101 num_inputs=1 input_types=2 num_outputs=1 "
                                "output_types=0")
VIDIOC_S_CTRL, VIVID_LOOP_VIDEO = 0xc008561c, 0xf0f025


def frames_in(studio, *files):
    """How many each holds. Fails unless FFmpeg finds nothing at all to complain of."""
    command = ["ffmpeg", "-v", "error"] + [word for file in files for word in ("-i", file)]
    for n in range(len(files)):
        command += ["-map", f"{n}:v", "-fps_mode", "passthrough", "-f", "framecrc", f"{n}.crc"]
    assert not subprocess.run(command, cwd=studio.folder, capture_output=True, check=True).stderr
    return [(studio / f"{n}.crc").read_text().count("\n0,") for n in range(len(files))]


def wait_for_alarm(mixer, words):
    wait_until(lambda: words in mixer.ask("alarms"), f"the alarm '{words}'")


def wait_for_recording(mixer, name):
    wait_until(lambda: int(mixer.get(f"{name}.written")) > 15, f"{name} to record", 120)


@guest.scenario
def test_a_full_disk_leaves_whole_files_and_recording_resumes(studio):
    disk = studio / "disk"
    disk.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "none", disk], check=True)
    try:
        studio.write("small.ini", "[studio]\nformat = 64x36p5\n[output a]\nto = disk/a.y4m\n")
        assert "the disk has only 17 MB free" in studio.crosspoint("check", "small.ini").stderr
        mixer = studio.go_live("""
            [studio]
            format = 160x90p5
            [output mkv]
            to = disk/show.mkv
            codec = ffv1
            [output mp4]
            to = disk/show.mp4
            audio_codec = alac ; a starved emulator cannot keep up with AAC, and pictures give way
            [output y4m]
            to = disk/show.y4m
            on = no
            [output elsewhere]
            to = good.y4m
            """)
        wait_for_recording(mixer, "mp4")
        mixer.ask("y4m start")  # only now, as it could fill the disk before a slow encoder begins
        wait_for_recording(mixer, "y4m")
        wait_for_alarm(mixer, "y4m: the disk will be full in under")
        assert 0 < float(mixer.get("y4m.time_left")) < 16e6 / (160 * 90 * 2 * 5)
        subprocess.run(["dd", "if=/dev/zero", f"of={disk}/ballast", "bs=4k"], capture_output=True)
        for name in "mkv", "mp4", "y4m":
            mixer.wait_for(f"{name}.health", "failed", 120)
        wait_for_alarm(mixer, "y4m: the disk is full")
        assert sorted(os.listdir(disk)) == ["ballast", "show.mkv", "show.mp4", "show.y4m"]

        (disk / "ballast").unlink()
        mixer.wait_for("y4m.file", "disk/show-2.y4m", 60)
        stats = mixer.stop()
        good, *cut_short = frames_in(studio, "good.y4m", *sorted(disk.glob("show.*")))
        assert good == stats["frames"] and len(cut_short) == 3 and min(cut_short) >= 10
    finally:
        subprocess.run(["umount", "-l", disk], check=True)


@guest.scenario
def test_a_loopback_camera_shows_programme(studio):
    mixer = studio.go_live("""
        [studio]
        format = 720x576p5
        [output call]
        to = v4l2:/dev/video1
        [output wrong]
        to = v4l2:/dev/video0
        [start]
        colour1.colour = #ff0000
        me1.program = colour1
        """)
    mixer.wait_for("wrong.health", "failed")
    wait_for_alarm(mixer, "/dev/video0 does not take pictures")
    red = bytes([81, 90, 81, 240]) * (720 * 100 // 2)  # BT.601, as YUYV; vivid writes on the top
    with open("/dev/video0", "rb", buffering=0) as camera:
        fcntl.ioctl(camera, VIDIOC_S_CTRL, struct.pack("Ii", VIVID_LOOP_VIDEO, 1))
        wait_until(lambda: camera.read(720 * 576 * 2).endswith(red), "the picture to arrive", 60)
    mixer.stop()
