"""Streams from real ffmpeg peers on loopback, and a real X11 screen."""
import functools
import http.server
import os
import signal
import socket
import subprocess
import threading

import numpy as np
import pytest

from support.media import ffmpeg
from support.sources import codes, hear, numbers, play, see, show, write_counting
from support.studio import free_port, wait_until

# A grey that counts, with a beep on each frame whose count ends in 0.
PATTERN = ["-re", "-f", "lavfi", "-i", "color=s=2x2:r=25,geq='20+mod(N,200)':128:128,"
           "scale=128:72:flags=neighbor[out0];"
           "aevalsrc='0.3*sin(2*PI*1000*t)*lt(mod(t,0.4),0.04)':s=48000[out1]",
           "-c:v", "libx264", "-tune", "zerolatency", "-g", 10, "-qp", 1, "-c:a", "aac"]
SECRET = "open-sesame-1234"


def send(studio, *destination):
    return studio.spawn("ffmpeg", "-v", "quiet", *PATTERN, *destination)


def keep_calling(studio, mixer, destination):
    """A caller gives up at once if the mixer is not listening yet. Returns the one that got in."""
    peers = [send(studio, *destination)]

    def connected():
        if peers[-1].poll() is not None:
            peers.append(send(studio, *destination))
        return mixer.get("a.signal") != "lost"

    wait_until(connected, "the signal")
    return peers[-1]


def link(kind):
    """The mixer's input and keys, and where its peer sends."""
    port = free_port(socket.SOCK_DGRAM if kind[:3] in ("srt", "udp") else socket.SOCK_STREAM)
    at = f"127.0.0.1:{port}"
    return {
        "srt caller": (f"srt://{at}?passphrase={SECRET}", "",
                       ["-f", "mpegts", f"srt://{at}?mode=listener&passphrase={SECRET}"]),
        "srt listener": (f"srt://{at}?mode=listener", "", ["-f", "mpegts", f"srt://{at}"]),
        "rtmp caller": (f"rtmp://{at}/live/{SECRET}", "",
                        ["-f", "flv", "-listen", 1, f"rtmp://{at}/live/{SECRET}"]),
        "rtmp listener": (f"rtmp://{at}/live/{SECRET}", "listen = yes",
                          ["-f", "flv", f"rtmp://{at}/live/{SECRET}"]),
        "rtsp listener": (f"rtsp://{at}/show", "listen = yes",
                          ["-f", "rtsp", "-rtsp_transport", "tcp", f"rtsp://{at}/show"]),
        "tcp listener": (f"tcp://{at}?listen=1", "", ["-f", "mpegts", f"tcp://{at}"]),
        "udp": (f"udp://{at}?localaddr=127.0.0.1", "",
                ["-f", "mpegts", f"udp://{at}?pkt_size=1316"]),
    }[kind]


def let_frames_pass(mixer, count):
    end = int(mixer.get("studio.frames")) + count
    wait_until(lambda: int(mixer.get("studio.frames")) >= end, f"{count} frames")


@pytest.mark.parametrize("kind", ["srt caller", "srt listener", "rtmp caller", "rtmp listener"])
def test_a_peer_is_absent_then_killed_then_paused(studio, kind):
    input, keys, destination = link(kind)
    mixer = studio.go_live(show(input, keys), "--journal", "journal.cues")
    assert mixer.get("a.signal") == "lost"
    keep_calling(studio, mixer, destination).kill()
    mixer.wait_for("a.signal", "lost")
    peer = keep_calling(studio, mixer, destination)
    peer.send_signal(signal.SIGSTOP)
    mixer.wait_for("a.signal", "lost")
    if "rtmp" in kind:
        peer.send_signal(signal.SIGCONT)
        wait_until(lambda: mixer.get("a.signal") != "lost", "the signal")
    stats = mixer.stop()

    shown = numbers(see(studio))
    assert len(shown) == stats["frames"] and shown[0] == 0 and max(shown) > 4
    assert "a: no signal" in mixer.log()
    for name in ("mixer.log", "stats.json", "journal.cues"):
        assert SECRET not in (studio / name).read_text()


@pytest.mark.parametrize("kind", ["rtsp listener", "tcp listener", "udp"])
def test_other_protocols_bring_picture_and_sound(studio, kind):
    input, keys, destination = link(kind)
    mixer = studio.go_live(show(input, keys))
    keep_calling(studio, mixer, destination)
    wait_until(lambda: float(mixer.get("audio.a.peak_left")) > -20, "its sound")
    mixer.stop()
    assert max(numbers(see(studio))) > 4


def test_live_sound_stays_with_its_picture(studio):
    input, keys, destination = link("rtmp listener")
    mixer = studio.go_live(show(input, keys))
    keep_calling(studio, mixer, destination)

    def has_been_in_sync():
        """For three beeps running. On a busy machine the delay changes, and sound glides."""
        let_frames_pass(mixer, 25)
        loud = np.nonzero(abs(hear(studio)[:, 0]) > 0.1)[0]
        shown = np.array(numbers(see(studio)))
        flashes = np.nonzero((shown % 10 == 4) & (np.roll(shown, 1) != shown))[0] * 1920
        beeps = loud[1:][np.diff(loud) > 4800]
        return "111" in "".join(str(int((abs(flashes - beep) <= 96).any())) for beep in beeps)

    wait_until(has_been_in_sync, "sound within 2 ms of its picture", 180)


@pytest.fixture
def web_server(studio):
    """The address at which the studio's folder is served."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=studio.folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        studio.env["no_proxy"] = "127.0.0.1"
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_recording_and_a_playlist_on_a_web_server(studio, web_server):
    write_counting(studio / "in.mkv", 20)
    ffmpeg("-i", studio / "in.mkv", "-qp", 0, "-g", 5, "-hls_time", 0.2, "-hls_list_size", 0,
           studio / "in.m3u8")
    for name in "in.mkv", "in.m3u8":
        assert numbers(play(studio, f"{web_server}/{name}", 20)) == list(range(20)), name


@pytest.mark.parametrize("name, content", [
    ("empty.y4m", "YUV4MPEG2 W16 H16 F25:1 Ip C420\n"),
    ("vast.y4m", "YUV4MPEG2 W10000 H10000 F25:1 Ip C420\nFRAME\n"),
])
def test_a_stream_that_cannot_be_decoded_keeps_its_secrets(studio, web_server, name, content):
    studio.write(name, content)
    studio.write("show.ini", show(f"{web_server}/{name}?signature={SECRET}"))
    result = studio.crosspoint("check", "show.ini")
    said = result.stdout + result.stderr
    assert web_server in said and "megapixels" in said and SECRET not in said


def test_a_lost_picture_is_held_and_then_replaced(studio):
    input, keys, destination = link("tcp listener")
    mixer = studio.go_live(show(input, "hold = 1.6\nfallback = card",
                                more="[source card]\ninput = colour:#ffffff"))
    mixer.wait_for("tally.card", "program")
    peer = keep_calling(studio, mixer, destination)
    mixer.wait_for("tally.card", "off")
    peer.kill()
    mixer.wait_for("tally.card", "program")
    mixer.stop()
    shown = np.array(numbers(see(studio)))
    last = np.nonzero(shown != 219)[0][-1]
    assert shown[0] == shown[-1] == 219 and shown[last] > 0
    # The second before it is called lost runs from its arrival, so only the hold is certain.
    assert (shown[last - 39:last] == shown[last]).all()


def test_a_sender_that_never_sends_holds_up_nothing(studio):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(30)
        at = f"127.0.0.1:{silent.getsockname()[1]}"
        mixer = studio.go_live(show(f"tcp://{at}", "timeout = 0.5",
                                    more=f"[source b]\ninput = rtmp://{at}/a/b\ntimeout = 3600"))
        callers = [silent.accept()[0] for _ in range(3)]
        wait_until(lambda: "nothing is coming from tcp" in mixer.log(), "the alarm")
        assert mixer.stop()["frames"] > 0
        for caller in callers:
            caller.close()


def test_an_absent_camera_is_an_alarm(studio):
    mixer = studio.go_live(show("v4l2:No Such Camera"))
    wait_until(lambda: "No Such Camera is not plugged in" in mixer.log(), "the alarm")
    mixer.stop()
    assert "not plugged in" in studio.crosspoint("check", "show.ini", status=None).stderr


def test_an_x11_screen(studio):
    reading, writing = os.pipe()
    server = studio.spawn("Xvfb", "-displayfd", writing, "-screen", 0, "320x240x24", "-wr",
                          "-noreset",
                          "-nolisten", "tcp", pass_fds=[writing], stderr=subprocess.DEVNULL)
    os.close(writing)
    with open(reading) as announced:
        display = announced.readline().strip()
    mixer = studio.go_live(show(f"x11:{display}", "pointer = no\nfallback = none", more=f"""
        [source part]
        input = x11:{display}
        region = 128x72+8+8"""))
    wait_until(lambda: "lost" not in (mixer.get("a.signal"), mixer.get("part.signal")),
               "the screen")
    mixer.ctl("program part")
    server.terminate()
    mixer.wait_for("a.signal", "lost")
    mixer.stop()
    luma = see(studio)[0][:, 36]
    white = round(codes([1, 1, 1], 601)[0])
    assert {(row[0], row[64]) for row in luma} - {(64, 64)} == {(64, white), (white, white)}
