"""How soon a stream is back once its receiver, killed, has been started again at once."""
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.receiver import Receiver, show_streaming_to  # noqa: E402
from support.studio import Studio  # noqa: E402

TRIES = 4


def measure(studio, scheme):
    receiver = Receiver(studio, scheme)
    mixer = studio.go_live(show_streaming_to(receiver.url))
    times = []
    for _ in range(1 + TRIES):
        receiver.start()
        began = time.monotonic()
        receiver.wait_for_more(1)
        times.append(time.monotonic() - began)
        receiver.wait_for_more(500_000)
        receiver.process.kill()
    mixer.stop()
    return times[1:]


for scheme in "srt", "rtmp":
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(folder)
        try:
            times = measure(studio, scheme)
        finally:
            studio.close()
    print(f"{scheme}: from starting the receiver to its first bytes on disk, "
          f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s (target 3 s)")
