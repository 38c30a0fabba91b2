"""Sanitizers' reports, gathered from every process that a test starts, however it ends."""
import os
from pathlib import Path

OPTIONS = ("ASAN_OPTIONS", "LSAN_OPTIONS", "TSAN_OPTIONS", "UBSAN_OPTIONS")


class Reports:
    """From now on, child processes write their reports in this folder."""

    def __init__(self, folder):
        self.folder = Path(folder)
        for name in OPTIONS:
            os.environ[name] = f'{os.environ.get(name, "")} log_path="{self.folder}/report"'

    def take(self):
        """The text of those written since the last call."""
        texts = []
        for path in sorted(self.folder.glob("report.*")):
            texts.append(path.read_text(errors="replace"))
            path.unlink()
        return "".join(texts)
