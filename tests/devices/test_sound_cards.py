"""Capture and playback on a real kernel's loopback card, whose clocks can be shifted. What is played
on one end of a numbered cable is captured on the other."""
import array
import math
import signal
import subprocess
import time
from pathlib import Path

from support.guest import Guest
from support.sound import RATE, frequency, greatest_click, onset, read_floats
from support.studio import wait_until

guest = Guest(__file__, modules="snd-aloop")

DRIVER = Path("/sys/bus/platform/drivers/snd_aloop")
# An emulated machine stalls for far longer than a real one.
STUDIO = "[studio]\nformat = 64x36p10\n[audio]\nbuffer_ms = 400\n"
LOOP = STUDIO + """
[output out]
to = alsa:hw:Loopback,0,0
[source back]
audio = alsa:hw:Loopback,1,0
[output sent]
to = sent.wav
codec = pcm_f32le
[output returned]
from = back
to = returned.wav
codec = pcm_f32le
[start]
audio.back.mode = off
"""


def shift_rate(cable, ppm):
    subprocess.run(["amixer", "-q", "-c", "Loopback", "cset",
                    f"iface=PCM,name=PCM Rate Shift 100000,device=1,subdevice={cable}",
                    str(round(100000 / (1 + ppm / 1e6)))], check=True)


def play_tone(studio, cable, rate, channels, channel):
    """1 kHz at half of full scale, in 16 bits, on one channel of several."""
    second = array.array("h", bytes(2 * rate * channels))
    second[channel - 1::channels] = array.array(
        "h", [round(16384 * math.sin(2 * math.pi * 1000 * at / rate)) for at in range(100 * rate // 1000)] * 10)
    (studio / "tone.raw").write_bytes(second.tobytes() * 10)
    studio.spawn("aplay", "-q", "-D", f"hw:Loopback,0,{cable}", "-t", "raw", "-f", "S16_LE", "-r", rate,
                 "-c", channels, "-B", 2000000, *["tone.raw"] * 20)
    status = Path(f"/proc/asound/Loopback/pcm0p/sub{cable}/status")
    wait_until(lambda: "RUNNING" in status.read_text(), "aplay to start")


def is_clean_tone(path, hz):
    latest = read_floats(path)[-RATE // 2:]
    return abs(frequency(latest) - hz) < 0.5 and greatest_click(latest, hz) < 0.001


def round_trip_error_ms(studio, mixer):
    """Sends a burst of tone round the loop. It should return just as late as the mixer says."""
    files = studio / "sent.wav", studio / "returned.wav"
    start = len(read_floats(files[0]))
    mixer.ctl("audio tone on")
    wait_until(lambda: all(onset(read_floats(file), 0.06, start) for file in files), "the tone")
    mixer.ctl("audio tone off")
    sent, returned = (onset(read_floats(file), 0.06, start) for file in files)
    wait_until(lambda: not any(read_floats(files[1])[-RATE // 10:]), "silence")
    return (returned - sent) * 1000 / RATE - float(mixer.get("audio.playback_ms"))


def wait_for_sync(studio, mixer):
    wait_until(lambda: abs(round_trip_error_ms(studio, mixer)) < 5, "sound to be in sync", 90)


@guest.scenario
def test_capture_and_playback_follow_shifted_clocks(studio):
    shift_rate(1, -3000)
    shift_rate(2, +2000)
    play_tone(studio, 1, 44100, channels=4, channel=3)
    mixer = studio.go_live(STUDIO + "[source desk]\naudio = alsa:hw:Loopback,1,1\naudio_channels = 3\n"
                           "[output pa]\nto = alsa:hw:Loopback,0,2\n"
                           "[output record]\nto = record.wav\ncodec = pcm_f32le\n")
    studio.spawn("arecord", "-q", "-D", "hw:Loopback,1,2", "-t", "raw", "-f", "FLOAT_LE", "-r", RATE,
                 "-c", 2, "-B", 2000000, "-F", 100000, "heard.raw")
    for path, ppm in ("audio.desk.ppm", -3000), ("outputs.pa.ppm", 2000):
        wait_until(lambda: abs(float(mixer.get(path)) - ppm) < 300, f"{path} to settle", 90)
    wait_until(lambda: is_clean_tone(studio / "record.wav", 1000 * 0.997), "a clean capture", 90)
    wait_until(lambda: is_clean_tone(studio / "heard.raw", 1000 * 0.997 / 1.002), "clean playback", 90)
    mixer.stop()


@guest.scenario
def test_sync_returns_after_an_xrun_and_after_unplugging(studio):
    mixer = studio.go_live(LOOP)
    wait_for_sync(studio, mixer)

    counts = "audio.back.xruns", "outputs.out.xruns"
    before = [int(mixer.get(path)) for path in counts]
    mixer.process.send_signal(signal.SIGSTOP)
    time.sleep(1.5)  # the fault itself: longer than either buffer
    mixer.process.send_signal(signal.SIGCONT)
    wait_until(lambda: all(int(mixer.get(path)) > old for path, old in zip(counts, before)), "xruns")
    wait_for_sync(studio, mixer)

    mixer.ctl("audio tone on")
    wait_until(lambda: any(read_floats(studio / "returned.wav")[-RATE // 10:]), "the tone")
    (DRIVER / "unbind").write_text("snd_aloop.0")
    wait_until(lambda: "alarm: alsa:hw:Loopback,1,0 has gone" in mixer.log(), "the alarm")
    mixer.ctl("audio tone off")
    wait_until(lambda: not any(read_floats(studio / "returned.wav")[-RATE // 2:]), "silence")
    (DRIVER / "bind").write_text("snd_aloop.0")
    wait_until(lambda: mixer.log().count("cleared: alsa:hw:Loopback") >= 2, "both ends to rejoin")
    wait_for_sync(studio, mixer)
    mixer.stop()


@guest.scenario
def test_a_refusal_says_what_the_card_offers(studio):
    assert "audio = alsa:hw:Loopback,1" in studio.crosspoint("devices").stdout
    play_tone(studio, 3, 32000, channels=2, channel=1)
    studio.write("show.ini", "[source desk]\naudio = alsa:hw:Loopback,1,3\naudio_channels = 7,8\n"
                 "[output pa]\nto = alsa:hw:Loopback,0,3\n")
    said = studio.crosspoint("check", "show.ini", status=None).stderr
    assert "that many channels; it offers 2 channels, 32000 Hz, S16_LE" in said
    assert "alsa:hw:Loopback,0,3: busy" in said and "offer alsa:hw:Loopback,0" in said


@guest.scenario
def test_the_studio_follows_a_card_s_clock(studio):
    shift_rate(4, 400)
    mixer = studio.go_live(STUDIO.replace("[audio]", "reference = alsa:hw:Loopback,1,4\n[audio]"))
    wait_until(lambda: abs(float(mixer.get("studio.ppm")) - 400) < 100, "the studio to follow", 120)
    mixer.stop()
