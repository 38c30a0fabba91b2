"""Streams to real FFmpeg receivers on loopback, which are killed, paused and restarted."""
import json
import signal
import socket
import subprocess

import numpy as np
import pytest

from support.media import probe
from support.receiver import Receiver, show_streaming_to
from support.studio import CROSSPOINT, free_port, wait_until


@pytest.mark.parametrize("scheme", ["srt", "rtmp"])
def test_the_link_comes_back_and_programme_never_notices(studio, scheme):
    receiver = Receiver(studio, scheme)
    mixer = studio.go_live(show_streaming_to(receiver.url, 10000), "--journal", "show.journal")
    assert mixer.get("live.kind") == "stream"
    wait_until(lambda: "live: " in mixer.ctl("alarms"), "an alarm for the absent receiver")

    receiver.start()
    receiver.wait_for_more()
    mixer.wait_for("live.health", "good")
    receiver.process.kill()
    mixer.wait_for("live.health", "failed")

    receiver.start()
    receiver.wait_for_more()
    receiver.process.send_signal(signal.SIGSTOP)
    wait_until(lambda: mixer.get("live.health") != "good", "the pause to be noticed", 60)
    receiver.process.kill()

    receiver.start()
    receiver.wait_for_more()
    wait_until(lambda: "live: " not in mixer.ctl("alarms"), "the alarm to clear")
    receiver.process.send_signal(signal.SIGSTOP)
    stats = mixer.stop()
    assert stats["outputs"]["programme_check"]["written"] == stats["frames"]
    for name in "mixer.log", "stats.json", "show.journal":
        assert receiver.SECRET not in (studio / name).read_text()


def test_a_receiver_that_pauses_briefly_gets_the_rest(studio):
    receiver = Receiver(studio, "rtmp")
    receiver.start()
    mixer = studio.go_live(show_streaming_to(receiver.url))
    receiver.wait_for_more()
    receiver.process.send_signal(signal.SIGSTOP)
    paused_at = int(mixer.get("studio.frames"))
    wait_until(lambda: int(mixer.get("studio.frames")) > paused_at + 25, "a second of show")
    receiver.process.send_signal(signal.SIGCONT)
    receiver.wait_for_more(500_000)


def test_a_wrong_passphrase_is_said_once_and_in_plain_words(studio):
    url = f"srt://127.0.0.1:{free_port(socket.SOCK_DGRAM)}?passphrase="
    mixer = studio.go_live(show_streaming_to(url + "one-of-two-words")
                           + f"[source far]\ninput = {url}the-other-word&mode=listener\n")
    wait_until(lambda: "give both ends the same passphrase" in mixer.log(), "the advice")
    mixer.stop()
    assert mixer.log().count("same passphrase") == 1
    assert all(line.startswith("crosspoint: ") for line in mixer.log().splitlines())


def test_udp_carries_whole_transport_packets(studio):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(60)
        studio.go_live(show_streaming_to(f"udp://127.0.0.1:{listener.getsockname()[1]}"))
        for datagram in (listener.recv(65536) for _ in range(100)):
            assert len(datagram) % 188 == 0 and len(datagram) <= 1316
            assert set(datagram[::188]) == {0x47}


def test_a_stream_has_a_constant_rate_and_a_key_frame_every_two_seconds(studio):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        studio.write("show.ini", show_streaming_to(f"tcp://127.0.0.1:{listener.getsockname()[1]}"))
        studio.spawn(CROSSPOINT, "render", "show.ini", "--frames", 200)
        with listener.accept()[0].makefile("rb") as connection:
            (studio / "got.ts").write_bytes(connection.read())
    assert probe(studio / "got.ts")["codec_name"] == "h264"
    assert probe(studio / "got.ts", "audio")["codec_name"] == "aac"
    packets = json.loads(subprocess.check_output(
        ["ffprobe", "-v", "error", "-select_streams", "v", "-show_packets", "-of", "json",
         studio / "got.ts"]))["packets"]
    assert [i for i, packet in enumerate(packets) if "K" in packet["flags"]] == [0, 50, 100, 150]
    bits = 8 * np.array([int(packet["size"]) for packet in packets]).reshape(-1, 25).sum(axis=1)
    assert np.abs(bits[1:] / 2e6 - 1).max() < 0.05


def test_dead_peers_hold_up_neither_start_nor_end(studio):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        port, unused = deaf.getsockname()[1], free_port(socket.SOCK_DGRAM)
        mixer = studio.go_live(
            show_streaming_to(f"tcp://127.0.0.1:{port}", 20000)
            + f"[output mute]\nto = rtmp://127.0.0.1:{port}/live/key\n"
            + f"[output lonely]\nto = srt://127.0.0.1:{unused}?mode=listener\n")
        wait_until(lambda: all(f"{name}: " in mixer.ctl("alarms")
                               for name in ("live", "mute", "lonely")), "three alarms", 60)
        stats = mixer.stop()
    assert "stopped answering" not in mixer.log()
    assert stats["outputs"]["programme_check"]["written"] == stats["frames"]
