"""Latency, measured with numbered frames that a thread sends and a pipe brings back."""
import os
import socket
import statistics
import threading
import time

from bench import rig
from support.studio import CROSSPOINT, Console, free_port, wait_until

RATE, WIDTH, HEIGHT = 25, 1280, 720
PERIOD_MS = 1000 / RATE
SIZE = WIDTH * HEIGHT * 2
FIRST, NUMBERS = 20, 200  # the lumas that count round; black and white are not among them
SHOW = """
    [studio]
    format = {width}x{height}p{rate}
    reference = cam
    [source cam]
    input = tcp://127.0.0.1:{port}
    [source white]
    input = colour:#ffffff
    [output out]
    to = out.y4m
    [start]
    me1.program = cam
"""


def send_frames(server, sent):
    """A camera that keeps exact time, until the mixer hangs up."""
    connection, _ = server.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with connection:
        connection.sendall(f"YUV4MPEG2 W{WIDTH} H{HEIGHT} F{RATE}:1 Ip C422\n".encode())
        start = time.monotonic()
        for number in range(10**6):
            time.sleep(max(0, start + number / RATE - time.monotonic()))
            luma = FIRST + number % NUMBERS
            sent[luma] = time.monotonic()
            connection.sendall(b"FRAME\n" + bytes([luma]) * SIZE)


def receive_frames(pipe, sent, seen):
    """Notes each picture's arrival, its luma, and how long ago that was sent, if it was."""
    with open(pipe, "rb") as stream:
        stream.readline()
        while stream.readline():
            luma, now = stream.read(SIZE)[0], time.monotonic()
            seen.append((now, luma, now - sent[luma] if luma in sent else None))


def quietly(work, *arguments):
    def run():
        try:
            work(*arguments)
        except ConnectionError:
            pass

    threading.Thread(target=run, daemon=True).start()


def describe(seconds):
    ms = [1000 * each for each in seconds]
    return (
        f"{statistics.median(ms):.1f} ms, at most {max(ms):.1f} ({max(ms) / PERIOD_MS:.2f} frames)"
    )


def press_keys(console, seen):
    """How long each cut took to come out, and how many frames were begun without it."""
    waits, missed = [], []
    for press in range(40):
        time.sleep(0.1 + press * 0.0037)
        # A frame publishes the count of those before it, which is its own number.
        upcoming = int(console.number("studio.frames")) + 1
        white, pressed = press % 2 == 0, time.monotonic()
        console.send("program white" if white else "program cam")
        shown = wait_until(
            lambda: [n for n in range(upcoming, len(seen)) if (seen[n][1] == 235) == white],
            "the cut",
        )[0]
        waits.append(seen[shown][0] - pressed)
        missed.append(shown - upcoming)
    return waits, missed


def main():
    print(f"{WIDTH}x{HEIGHT}p{RATE}, in over loopback TCP and out through a pipe")
    with rig.workshop() as studio, socket.create_server(("127.0.0.1", free_port())) as server:
        sent, seen = {}, []
        os.mkfifo(studio / "out.y4m")
        studio.write(
            "show.ini",
            SHOW.format(width=WIDTH, height=HEIGHT, rate=RATE, port=server.getsockname()[1]),
        )
        quietly(send_frames, server, sent)
        quietly(receive_frames, studio / "out.y4m", sent, seen)
        started = time.monotonic()
        studio.spawn(CROSSPOINT, "run", "show.ini", "--headless")
        on_air = wait_until(lambda: [at for at, _, age in seen if age], "the camera")[0]
        print(f"From starting to the camera's first picture out: {on_air - started:.2f} s")

        console = Console(studio)
        wait_until(lambda: console.send("get studio.lock") == ["ok locked"], "genlock", 120)
        time.sleep(15)
        print(
            f"From a locked {RATE} Hz source to an uncompressed output:"
            f" {describe(age for _, _, age in seen[-5 * RATE:])}"
        )
        waits, missed = press_keys(console, seen)
        print(
            f"From a command to its picture: {describe(waits)}; {missed.count(0)} of {len(missed)}"
            f" were in the next frame to be finished, and none more than {max(missed)} after it"
        )


if __name__ == "__main__":
    main()
