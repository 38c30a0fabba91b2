"""Installed under a prefix, or unpacked from the package, the mixer needs no checkout."""
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.studio import BUILD, ROOT

NOBODY = 65534
FILES = """
    bin/crosspoint
    lib/udev/rules.d/70-crosspoint.rules
    share/applications/crosspoint.desktop
    share/bash-completion/completions/crosspoint
    share/crosspoint/service/service.csv
    share/doc/crosspoint/docs/reference.md
    share/icons/hicolor/scalable/apps/crosspoint.svg
    share/man/man1/crosspoint.1
    share/systemd/user/crosspoint@.service
""".split() + [f"share/crosspoint/panels/{path.name}" for path in ROOT.glob("config/panels/*")]


@pytest.fixture
def folder():
    """Unlike pytest's own folders, this one is open to other users."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name)


def output_of(*command):
    return subprocess.check_output(command, text=True, umask=0o022)


def as_a_user(home, *command, status=0):
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    home.mkdir(mode=0o700, exist_ok=True)
    os.chown(home, user.get("user", -1), user.get("group", -1))
    env = {name: value for name, value in os.environ.items() if name.endswith("SAN_OPTIONS")}
    env.update(HOME=home, XDG_RUNTIME_DIR=home)
    result = subprocess.run(command, cwd=home, env=env, stdin=subprocess.DEVNULL,
                            capture_output=True, text=True, timeout=240, **user)
    assert result.returncode == status, result.stderr
    return result.stdout + result.stderr


def assert_works(tree, prefix, home):
    assert [name for name in FILES if not (tree / name).is_file()] == []
    unit = (tree / "share/systemd/user/crosspoint@.service").read_text()
    assert re.search(f'^ExecStart="{prefix}/bin/crosspoint" run .* --resume$', unit, re.M)

    program = tree / "bin/crosspoint"
    assert re.fullmatch(r"crosspoint \d+\.\d+\.\d+\n", as_a_user(home, program, "--version"))
    as_a_user(home, program, "demo", "--headless", "--frames", "3", "--format", "320x180p25",
              "--stats", "stats.json")
    stats = json.loads((home / "stats.json").read_text())
    assert stats["frames"] == 3 and "coast" in stats["sources"]
    as_a_user(home, program, "legend", "xkeys-xk24", "keys.svg")

    # So it was these files that it used, and not the checkout's.
    (tree / "share/crosspoint").rename(tree / "share/gone")
    assert "not installed" in as_a_user(home, program, "demo", "--frames", "1", status=1)


def test_installed_under_any_prefix(folder):
    prefix = folder / "régie vidéo"
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    assert_works(prefix, prefix, folder / "home")


def test_unpacked_from_the_package(folder):
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    package, = folder.glob("crosspoint_*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    for needed in ("libavcodec", "libasound2", "libosmo-fl2k", "libsdl2", "libusb", "fonts-inter"):
        assert needed in depends
    output_of("dpkg-deb", "--extract", package, folder / "root")
    assert os.listdir(folder / "root") == ["usr"]
    assert_works(folder / "root/usr", "/usr", folder / "home")
