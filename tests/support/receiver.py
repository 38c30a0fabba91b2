"""A real FFmpeg that listens on loopback for the mixer's stream."""
import socket
import subprocess

from support.studio import free_port, wait_until


def show_streaming_to(url, bit_rate=2000):
    return ("[studio]\nformat = 320x180p25\n"
            "[start]\nme1.program = colour1\n[output programme_check]\nto = null\n"
            f"[output live]\nto = {url}\nbit_rate = {bit_rate}\n")


class Receiver:
    SECRET = "very-secret-words"

    def __init__(self, studio, scheme):
        self.studio, self.process, self.runs = studio, None, 0
        if scheme == "srt":
            self.url = f"srt://127.0.0.1:{free_port(socket.SOCK_DGRAM)}?passphrase={self.SECRET}"
            self.input = ["-i", self.url + "&mode=listener"]
        else:
            self.url = f"rtmp://127.0.0.1:{free_port()}/live/{self.SECRET}"
            self.input = ["-listen", 1, "-i", self.url]

    def start(self):
        """Afresh, into a new file."""
        if self.process:
            self.process.wait()
        self.runs += 1
        self.file = self.studio / f"received{self.runs}.ts"
        self.process = self.studio.spawn(
            "ffmpeg", "-analyzeduration", 200000, *self.input, "-c", "copy", "-flush_packets", 1,
            self.file, stderr=subprocess.DEVNULL)

    def size(self):
        return self.file.stat().st_size if self.file.exists() else 0

    def wait_for_more(self, size=50_000):
        wanted = self.size() + size
        wait_until(lambda: self.size() > wanted, "the receiver to get the stream", 60)
