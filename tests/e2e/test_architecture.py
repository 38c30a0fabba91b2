"""The tree is as docs/architecture.md says."""
import re
from collections import Counter

import pytest

from support.studio import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text()
BELOW = {
    "matrix": set(),
    "effects": {"matrix"},
    "audio": {"matrix"},
    "engine": {"effects", "audio", "matrix"},
    "surfaces": {"engine", "effects", "audio", "matrix"},
}


def found(pattern, layer, files):
    return [(path, match) for path in sorted((ROOT / layer).rglob(files))
            for match in re.findall(pattern, path.read_text(), re.M)]


@pytest.mark.parametrize("layer", BELOW)
def test_includes_point_one_way(layer):
    includes = found(r'^#include "([^/"]*)', layer, "*.[ch]")
    assert includes
    assert [each for each in includes if each[1] not in BELOW[layer] | {layer}] == []


def test_no_two_headers_define_the_same_type():
    types = Counter(name for layer in BELOW
                    for _, name in found(r"^typedef (?:struct|enum|union) (\w+) \{", layer, "*.h"))
    assert types
    assert [name for name, count in types.items() if count > 1] == []


def test_the_page_names_every_folder_and_only_what_exists():
    named = set(re.findall(rf"`((?:{'|'.join(BELOW)}|tests)/[\w/.]+)`", PAGE))
    folders = {f"{layer}/{path.name}" for layer in BELOW for path in (ROOT / layer).iterdir()
               if path.is_dir()}
    assert folders - named == set()
    assert [name for name in named if not (ROOT / name).exists()] == []
