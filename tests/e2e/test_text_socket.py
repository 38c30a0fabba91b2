"""The text socket, `crosspoint ctl`, and who may connect."""
import contextlib
import itertools
import json
import os
import socket
import stat

import pytest

from support.network import LOOPBACK, Printer, show, traffic, udp_socket
from support.studio import CROSSPOINT, free_port, wait_until


@pytest.fixture
def port():
    return free_port()


def connect(port, source=LOOPBACK):
    return socket.create_connection((LOOPBACK, port), 30, (source, 0))


def exchange(port, sent, source=LOOPBACK):
    """All the lines that come back."""
    received = b""
    with connect(port, source) as peer, contextlib.suppress(ConnectionError):
        peer.sendall(sent)
        with contextlib.suppress(OSError):
            peer.shutdown(socket.SHUT_WR)
        while more := peer.recv(65536):
            received += more
    return received.decode().splitlines()


def test_answers_keep_their_order_and_show_earlier_commands(studio, port):
    studio.go_live(show(f"text = {port}"))
    lines = exchange(port, b"preview 3\r\ncut\nget me1.program\n\ncutt\nprogram me1\n"
                           b'cam1 label "two\\nlines"\nget cam1.label\n')
    assert lines[:3] == ["ok", "ok", "ok cam3"]
    assert lines[3] == "error unknown command 'cutt'; did you mean 'cut'?"
    assert lines[4].startswith("error ") and lines[5:] == ["ok", 'ok "two\\nlines"']
    assert exchange(port, b"cut\n" * 601 + b"get me1.program\n") == ["ok"] * 601 + ["ok cam1"]


def test_commands_count_though_their_sender_hangs_up_at_once(studio, port):
    mixer = studio.go_live(show(f"text = {port}"))
    with connect(port) as peer:
        peer.sendall(b"cut\nget me1.program\n" * 3 + b"aux1 source cam4\n")
    mixer.wait_for("aux1.source", "cam4")


def test_ctl_prints_values_reasons_and_json(studio, port):
    mixer = studio.go_live(show(f"text = {port}"))

    def ctl(*words, status=0):
        return studio.crosspoint("ctl", *words, status=status)

    assert ctl("adjust", "me1.transition.rate", "-5").stdout == ""
    assert ctl("--to", f"localhost:{port}", "get", "me1.transition.rate").stdout == "20\n"
    assert "did you mean 'cam1'" in ctl("program", "cam1x", status=1).stderr
    ctl(status=2)
    ctl("cam1", "label", 'say "hi"\ncut')
    for path, value in [("cam1.label", 'say "hi"\ncut'), ("me1.transition.rate", 20),
                        ("dsk1.on", False), ("me1.wipe.x", 0.5), ("me1.program", "cam1")]:
        assert json.loads(ctl("--json", "get", path).stdout) == {"ok": True, "value": value}
    assert json.loads(ctl("--json", "tbar", "2", status=1).stdout)["ok"] is False

    everything = json.loads(ctl("--json", "list").stdout)["value"]
    assert {"path": "tally.cam2", "value": "preview"} in everything
    assert {"target": "dsk2", "verb": "auto"} in everything
    assert "me1.transition.rate 20" in mixer.ctl("list me1.transition").splitlines()
    assert "mix, nam, fam" in mixer.ctl("help me1.transition.type")
    assert "watch [PATH...]" in mixer.ctl("help")
    mixer.stop()
    assert "no mixer is running" in ctl("cut", status=1).stderr


def test_json_carries_a_file_name_that_is_not_utf8(studio):
    (studio / "slides").mkdir()
    (studio / os.fsdecode(b"slides/caf\xe9.pgm")).write_bytes(b"P5 2 2 255\n" + bytes(4))
    studio.go_live(show(more="[source slides]\ninput = slides\n"))
    wait_until(lambda: json.loads(studio.crosspoint("ctl", "--json", "get slides.file").stdout)
               == {"ok": True, "value": "caf?.pgm"}, "the slide's name")


def test_watch_streams_changes_and_meters_only_when_named(studio, port):
    mixer = studio.go_live(show(f"text = {port}"))
    with connect(port) as peer, peer.makefile() as lines:
        peer.sendall(b"watch\n")
        assert next(lines) == "ok\n"
        mixer.ctl("cut")
        seen = []
        while "changed tally.cam2 program\n" not in seen:
            seen.append(next(lines))
    assert "changed me1.program cam2\n" in seen and "studio.frames" not in "".join(seen)
    watcher = Printer(studio, CROSSPOINT, "ctl", "--json", "watch", "studio.frames")
    wait_until(lambda: len(watcher.lines()) > 1, "a change")
    assert json.loads(watcher.lines()[1])["path"] == "studio.frames"
    mixer.stop()


def test_browsers_strangers_and_broken_lines_change_nothing(studio, port):
    mixer = studio.go_live(show(f"text = {port}\nallow = 127.0.0.1"))
    assert exchange(port, b"POST / HTTP/1.1\r\nHost: x\r\n\r\ncut\n") == []
    assert exchange(port, b"POST /" + b"a" * 20000 + b" HTTP/1.1\r\n\r\ncut\n") == []
    assert exchange(port, b"\x16\x03\x01\ncut\n") == []
    assert exchange(port, b"cut\n", source="127.0.0.2") == []
    assert "ok" not in exchange(port, b"x" * 20000 + b"\ncut\n")
    assert "ok" not in exchange(port, b"cut\0\n")
    assert "cut off" in exchange(port, b"cut")[0]
    assert exchange(port, b"\xff\xfe\nGET me1.program\n")[1] == "ok cam1"
    counts = traffic(mixer, "text")
    assert (counts["refused"], counts["malformed"]) == (1, 7)


def test_the_network_reads_no_stream_key_and_opens_no_file_of_its_own(studio, port):
    (studio / "media").mkdir()
    with socket.socket() as closed:
        closed.bind((LOOPBACK, 0))
        mixer = studio.go_live(show(f"text = {port}", f"""
            [source clip]
            input = lavfi:testsrc2=s=64x36
            [output web]
            to = rtmp://{LOOPBACK}:{closed.getsockname()[1]}/live/hush-hush
            """).replace("[studio]", "[studio]\nmedia = media"))
        wait_until(lambda: "web" in mixer.ctl("alarms"), "the stream to fail")
        told = "\n".join(exchange(port, b"list\nalarms\nhelp web\njson\nlist\nalarms\n"))
        assert "outputs.web.health" in told and "hush-hush" not in told
        refusals = exchange(port, f"clip load ../show.ini\nclip load {studio / 'show.ini'}\n"
                                  "set web.file other.mkv\nclip load missing.mkv\n".encode())
        assert [line.split()[0] for line in refusals] == ["error"] * 4


def test_the_network_grabs_stills_only_where_the_show_says(studio, port):
    text = show(f"text = {port}")
    mixer = studio.go_live(text)
    assert exchange(port, b"studio grab\nmacro learn m\n") == [
        "error studio grab works only from the mixer's own machine", "ok"]
    for line in ["studio grab", "cut", "macro save"]:
        mixer.ctl(line)
    mixer.stop()
    assert (studio / "show.macros").read_text().endswith("[macro m]\nme1 cut\n")

    studio.write("show.macros", "[macro m]\nstudio grab\n")
    assert "show.macros:2: the network can run" in studio.render(text, 1, status=2).stderr
    studio.go_live(text.replace("[studio]", "[studio]\nstills = shot.png"))
    assert exchange(port, b"studio grab\n") == ["ok"]
    wait_until((studio / "shot.png").exists, "the still")


def test_clients_that_crowd_in_and_never_read_hold_up_nobody(studio, port):
    mixer = studio.go_live(show(f"text = {port}"))
    with contextlib.ExitStack() as stack:
        crowd = [stack.enter_context(connect(port)) for _ in range(64)]
        assert exchange(port, b"") == ["error too many clients; close one"]
        crowd[0].sendall(b"list\n" * 1000)
        for peer in crowd[1:9]:
            peer.sendall(b"toggle dsk2.tie\n" * 2000)
        mixer.ctl("cut")
        assert mixer.get("me1.program") == "cam2"
        mixer.stop()


def test_a_watcher_that_never_reads_is_dropped(studio, port):
    mixer = studio.go_live(show(f"text = {port}", "".join(
        f"[source extra{n}]\ninput = colour:red\n" for n in range(36)), "64x36p100"))
    rounds = itertools.count()

    def relabel_until_dropped():
        label = "\\x01" * 500 + str(next(rounds))
        lines = "".join(f'extra{n} label "{label}"\n' for n in range(36)) + "traffic\n"
        return any(line.endswith(" 1 limited") for line in exchange(port, lines.encode()))

    # The kernel holds far less for a local client than for one on TCP.
    with socket.socket(socket.AF_UNIX) as watcher:
        watcher.settimeout(30)
        watcher.connect(f"{studio.env['XDG_RUNTIME_DIR']}/crosspoint.sock")
        watcher.sendall(b"watch\n")
        wait_until(relabel_until_dropped, "the watcher to be dropped", 120)
        while watcher.recv(1 << 20):
            pass
    mixer.ctl("cut")
    assert mixer.get("me1.program") == "cam2"


def test_the_local_socket_is_private_reclaimed_and_not_stolen(studio):
    deep = studio / ("long" * 30)
    deep.mkdir(mode=0o700)
    studio.env["XDG_RUNTIME_DIR"] = str(deep)
    crashed = studio.go_live(show())
    assert stat.S_IMODE((deep / "crosspoint.sock").stat().st_mode) == 0o600
    crashed.process.kill()
    crashed.process.wait()

    first = studio.go_live(show())
    studio.spawn(CROSSPOINT, "run", "show.ini", "--headless")
    second = deep / "crosspoint-2.sock"
    wait_until(lambda: not studio.crosspoint("ctl", "--to", second, "cut", status=None).returncode,
               "the second mixer")
    assert first.get("me1.program") == "cam1"
    first.stop()
    assert not (deep / "crosspoint.sock").exists()


def test_a_show_started_with_its_standard_descriptors_closed_ends_well(studio):
    studio.write("show.ini", show())
    shell = studio.spawn("sh", "-c", 'exec "$0" run show.ini --headless --frames 2 <&- >&- 2>&-',
                         CROSSPOINT)
    assert shell.wait(60) == 0


@pytest.mark.parametrize("control, words", [
    ("atem = 0.0.0.0:9910", "allow = "),
    ("text = 99999", "1 to 65535"),
    ("allow = 127.0.0.0/33", "not an address or a subnet"),
    ("tsl5 = lights", "HOST:PORT"),
])
def test_mistakes_name_their_line(studio, control, words):
    text = show(control)
    report = studio.render(text, 1, status=2).stderr
    assert f"show.ini:{text.splitlines().index(control) + 1}:" in report and words in report


def test_a_port_in_use_is_a_clear_error(studio):
    with udp_socket() as holder:
        studio.write("show.ini", show(f"osc = {holder.getsockname()[1]}"))
        assert "in use" in studio.crosspoint("run", "show.ini", "--headless", status=1).stderr
        assert "in use" in studio.crosspoint("check", "show.ini", status=2).stderr
