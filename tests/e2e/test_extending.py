"""A mixer with the additions of docs/extending.md builds, and has them."""
import json
import re
import shlex
import subprocess

import numpy as np
import pytest

from support.manual import EXAMPLES, examples
from support.media import read_planes
from support.studio import BUILD, ROOT

PAGE = "docs/extending.md"
SNIPPETS = dict(re.fullmatch(r"(?s)/\* (\S+) \*/\n(.*)", example.text).groups()
                for example in examples("c", page=PAGE))
PATTERNS, MODELS, DSK = "effects/patterns.def", "surfaces/midi/models.c", "engine/switcher/dsk.c"


def add_pattern(source):
    return source + SNIPPETS[PATTERNS]


def add_model(source):
    banks, row = SNIPPETS[MODELS].split("\n\n")
    table = "const xp_midi_model xp_midi_models[] = {\n"
    return source.replace(table, f"{banks}\n{table}{row}")


def compiled(folder, name):
    """The folder's copy of a file, compiled as the build compiles the real one."""
    command = next(shlex.split(entry["command"])
                   for entry in json.loads((BUILD / "compile_commands.json").read_text())
                   if entry["file"].endswith(f"/{name}"))
    compiler, *flags = command[:command.index("-o")]
    subprocess.run([compiler, "-I.", *flags, "-O0", "-c", name, "-o", f"{name}.o"], cwd=folder,
                   check=True)
    return [compiler, *(flag for flag in flags if flag.startswith("-fsanitize="))], f"{name}.o"


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Only the changed files are compiled; their objects come ahead of the build's libraries."""
    folder = tmp_path_factory.mktemp("extended")
    changes = {PATTERNS: add_pattern, MODELS: add_model, "effects/pattern.c": str}
    for name, change in changes.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(change((ROOT / name).read_text()))
    (linker, patterns), (_, models) = (compiled(folder, name)
                                       for name in ("effects/pattern.c", MODELS))
    layers = [BUILD / name / f"lib{name}.a"
              for name in ("surfaces", "engine", "effects", "audio", "matrix")]
    needed = subprocess.check_output(["objdump", "-p", BUILD / "crosspoint"], text=True)
    libraries = [f"-l:{name}" for name in re.findall(r"NEEDED +(lib\S+)", needed)]
    main, = BUILD.glob("surfaces/**/cli/main.c.o")
    subprocess.run([*linker, "-o", "crosspoint", main, patterns, models, *layers, *libraries],
                   cwd=folder, check=True)
    return folder / "crosspoint"


def test_these_are_all_of_its_examples():
    assert [example.kind for example in EXAMPLES if example.page == PAGE] == "sh c c ini c".split()
    assert list(SNIPPETS) == [PATTERNS, MODELS, DSK]


def test_the_pattern_is_a_pentagon(studio, extended):
    studio.write("show.ini", """
        [studio]
        format = 640x360p25
        [source white]
        input = colour:white
        [output record]
        to = out.y4m
        [start]
        me1.preview = white
        me1.transition.type = wipe
        me1.wipe.pattern = pentagon
        me1.tbar = 0.3
        """)
    assert studio.spawn(extended, "render", "show.ini", "--frames", 1).wait(120) == 0
    rows, columns = np.nonzero(read_planes(studio / "out.y4m")[0][0] > 125)
    radius = np.hypot(rows - 179.5, columns - 319.5).max()
    # A regular polygon's area is n/2 r^2 sin(2 pi/n): 2 r^2 for a square, 2.6 for a hexagon.
    assert len(rows) / radius ** 2 == pytest.approx(2.5 * np.sin(2 * np.pi / 5), abs=0.06)


def test_the_panel_has_a_layout(studio, extended):
    maps = extended.parent / "config/panels"
    maps.mkdir(parents=True)
    (maps / "eight-pads.ini").write_text(examples("ini", page=PAGE)[0].text)
    assert studio.spawn(extended, "legend", "eight-pads", "keys.png").wait(120) == 0
    assert (studio / "keys.png").read_bytes().startswith(b"\x89PNG")


def test_the_parameter_is_quoted_from_the_mixer():
    assert " ".join(SNIPPETS[DSK].split()) in " ".join((ROOT / DSK).read_text().split())
