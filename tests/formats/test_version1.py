"""Every later release must open what this one stores. Never edit a sample: add a folder."""
import shutil
from pathlib import Path

import pytest

from support.studio import Mixer, wait_until


@pytest.fixture(autouse=True)
def samples(studio):
    shutil.copytree(Path(__file__).parent / "version1", studio.folder, dirs_exist_ok=True)


def answers(studio, cues):
    studio.write("ask.cues", cues)
    result = studio.crosspoint("render", "show.ini", "--frames", 10, "--cues", "ask.cues")
    assert "warning" not in result.stderr
    return [line.split(" ", 2)[2] for line in result.stdout.splitlines()]


def test_show_file_and_map(studio):
    assert answers(studio, "0 get me1.program\n0 get wide.label") == ["wide", "Wide ; left"]
    studio.crosspoint("legend", "keys", "keys.svg", "show.ini")


def test_macros(studio):
    cues = "0 macro run take\n1 get me1.program\n2 get me1.program"
    assert answers(studio, cues) == ["wide", "close"]


def test_memories(studio):
    assert answers(studio, "0 memory recall quiet\n0 get audio.close.gain") == ["-7.5"]


def test_journal(studio):
    cues = (studio / "journal.cues").read_text()
    cues += "5 get me1.program\n6 get me1.program\n8 get close.label"
    assert answers(studio, cues) == ["wide", "close", "Café ; right"]
    studio.crosspoint("export", "show.ini", "journal.cues", "--to", "cut.edl")
    assert "00:00:00:06" in (studio / "cut.edl").read_text()


def test_state(studio):
    mixer = Mixer(studio, "show.ini", "--headless")
    saved, = wait_until(lambda: list(studio.folder.glob("sta/crosspoint/*.state")), "a save")
    mixer.stop()
    shutil.copy(studio / "show.state", saved)
    mixer = Mixer(studio, "show.ini", "--headless", "--resume")
    paths = ["me1.program", "close.label", "audio.close.gain"]
    assert [mixer.ctl(f"get {path}") for path in paths] == ["close", "Café ; right", "-7.5"]
