"""32 ATEM clients and a T-bar moving 100 times a second: late frames, and how soon tally leaves."""
import json
import random
import select
import socket
import statistics
import struct
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.network import LOOPBACK, BareAtem, show, udp_port  # noqa: E402
from support.studio import Studio, free_port  # noqa: E402

CLIENTS, MOVES_PER_SECOND, SECONDS, PERIOD = 32, 100, 10, 1 / 50
SO_TIMESTAMPNS = 35


def arrival(client):
    """When the kernel took in the next packet, so that this script's own slowness is left out."""
    stamp = client.socket.recvmsg(1, 64, socket.MSG_PEEK)[1][0][2]
    seconds, nanoseconds = struct.unpack("ll", stamp)
    return seconds + nanoseconds / 1e9


def operate(clients):
    """For each change of preview: when it was sent, and when the last client was told its tally."""
    chance, changes, waiting, source = random.Random(1), [], set(), 3
    by_socket = {client.socket: client for client in clients}
    start, moves, next_change = time.time(), 0, 0
    while (now := time.time()) < start + SECONDS + 5 * bool(waiting):
        if now >= start + moves / MOVES_PER_SECOND:
            moves += 1
            clients[0].command(b"CTPs", struct.pack(">BxH", 0, 100 + abs(moves % 196 - 98) * 100))
        if not waiting and now >= next_change:
            source, waiting, next_change = 7 - source, set(clients), now + chance.uniform(.03, .06)
            changes.append([time.time(), 0])
            clients[1].command(b"CPvI", struct.pack(">BxH", 0, source))
        for ready in select.select(by_socket, [], [], 0.001)[0]:
            client = by_socket[ready]
            when, lamps = arrival(client), dict(client.receive()).get(b"TlIn")
            if lamps and lamps[1 + source] and client in waiting:
                waiting.remove(client)
                changes[-1][1] = max(changes[-1][1], when)
    assert not waiting, "a client was never told"
    return changes


def measure(studio):
    atem, text = udp_port(), free_port()
    mixer = studio.go_live(show(f"atem = {atem}\ntext = {text}", "[output out]\nto = null",
                                "1080p50"))
    with socket.create_connection((LOOPBACK, text), 30) as watcher, watcher.makefile() as lines:
        watcher.sendall(b"json\nwatch me1.preview\n")
        assert json.loads(next(lines))["ok"] and json.loads(next(lines))["ok"]
        clients = [BareAtem(atem) for _ in range(CLIENTS)]
        for client in clients:
            client.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
            client.connect()
        changes = operate(clients)
        starts = [json.loads(next(lines))["frame"] * PERIOD for _ in changes]
    stats = mixer.stop()

    # No frame began before the command that it carried out was sent, which bounds frame 0's start.
    origin = max(sent - start for (sent, _), start in zip(changes, starts))
    delays = [(told - origin - start) / PERIOD for (_, told), start in zip(changes, starts)]
    print(f"{CLIENTS} ATEM clients, T-bar at {MOVES_PER_SECOND} Hz, 1080p50: "
          f"{stats['late_frames']} late frames of {stats['frames']} (target 0)")
    print(f"tally reached the last client, after the start of its frame: median "
          f"{statistics.median(delays):.2f}, worst {max(delays):.2f} frames in {len(delays)} "
          "changes (target 1)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        bench = Studio(folder)
        try:
            measure(bench)
        finally:
            bench.close()
