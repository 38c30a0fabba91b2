"""Every example in config/, the README and docs/ is one that the mixer accepts and renders."""
import re
import shutil

import pytest

from support.studio import ROOT

SHOWS = [path for path in sorted(ROOT.glob("config/**/*.ini")) if path.parent.name != "panels"]
MAPS = sorted(ROOT.glob("config/panels/*.ini"))
BLOCKS = {f"{page.name}-{number}": block
          for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
          for number, block in enumerate(
              re.findall(r"^```ini\n(.*?)^```", page.read_text(), re.M | re.S), 1)}

# What a fragment may take for granted.
SETTING = {
    "[source cam1]": "input = bars:100/0/75/0",
    "[source cam2]": "input = colour:blue",
    "[source opener]": "input = clip.y4m",
    "[output record]": "to = null",
}

# No example may reach a real device or another machine.
STAND_INS = {
    r"^input = (/dev/|v4l2:|x11:|\w+://)\S*": "input = colour:grey",
    r"^input = \S+\.(mp4|mkv|mov|png)": "input = clip.y4m",
    r"^audio = alsa:\S*": "input = lavfi:sine=440",
    r"^to = (alsa:|screen:|v4l2:|fl2k:|\w+://)\S*": "to = null",
    r"^(audio_channels|listen) = .*": "",  # they mean nothing to the stand-ins
    r"\b(\d+\.\d+\.\d+\.\d+|\w+\.local)(?=:\d)": "127.0.0.1",
}


def render(studio, show, *more):
    return studio.crosspoint("render", show, "--frames", 2, "--format", "320x180p25", *more)


@pytest.mark.parametrize("show", SHOWS, ids=lambda path: path.name)
def test_shows(studio, show):
    shutil.copytree(show.parent, studio / "copy")
    cues = show.with_suffix(".cues")
    result = render(studio, f"copy/{show.name}", *(["--cues", cues] if cues.exists() else []))
    assert "warning" not in result.stderr


@pytest.mark.parametrize("path", MAPS, ids=lambda path: path.stem)
def test_maps(studio, path):
    assert studio.crosspoint("legend", path, "keys.svg").stderr == ""


@pytest.mark.parametrize("name", BLOCKS)
def test_blocks_in_the_manual(studio, name):
    block = BLOCKS[name]
    if "[map]" in block:
        studio.crosspoint("legend", studio.write("map.ini", block), "keys.svg")
        return
    if "[macro " in block:
        studio.write("show.macros", block)
        block = ""
    for pattern, stand_in in STAND_INS.items():
        block = re.sub(pattern, stand_in, block, flags=re.M)
    block += "".join(f"{heading}\n{line}\n" for heading, line in SETTING.items()
                     if heading not in block)
    (studio / "clips").mkdir()
    (studio / "clip.y4m").write_bytes(b"YUV4MPEG2 W64 H36 F25:1 C444\nFRAME\n" + b"\x80" * 6912)
    render(studio, studio.write("show.ini", block))


def test_links_in_the_manual_lead_somewhere():
    broken = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            if not target.exists() or anchor and anchor not in anchors:
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []
