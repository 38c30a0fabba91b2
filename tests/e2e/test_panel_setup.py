"""Panel sections, map files and legends, which need no device."""
import struct
from xml.etree import ElementTree

import pytest

from support import media
from support.studio import ROOT, wait_until

SHOW = """\
[studio]
format = 128x72p25
[source cam1]
input = colour:#808080
[panel desk]
"""
KEYPAD = "device = evdev:name=Keypad\n"
SHIPPED = sorted(path.stem for path in (ROOT / "config/panels").glob("*.ini"))


@pytest.mark.parametrize("section, complaint", [
    ("KEY_1 = cut", "show.ini:5: a panel's device starts with usb:"),
    ("device = evdev:nmae=x", "show.ini:6: 'nmae=x' does not pick a device"),
    ("device = usb: name=XK, id=5f3", "show.ini:6: '5f3' is not a USB ID"),
    ("device = usb:id=5f3", "show.ini:6: '5f3' is not a USB ID"),
    (KEYPAD + "KEY_ENTR = cut", "show.ini:7: unknown control 'KEY_ENTR'; did you mean 'KEY_ENTER'"),
    (KEYPAD + "KEY_1 = prevew 1", "show.ini:7: unknown command 'prevew'; did you mean 'preview'"),
    (KEYPAD + "KEY_1 = preview cma1", "show.ini:7: unknown source 'cma1'; did you mean 'cam1'"),
    (KEYPAD + "KEY_1..4 = preview 1..4", "show.ini:7: there is no source 2"),
    (KEYPAD + "KEY_1..4 = preview 1..3", "show.ini:7: 4 controls are given 3 things"),
    (KEYPAD + "KEY_1 = cut\nKEY_1 = auto", "show.ini:8: 'KEY_1' is also given on line 7"),
    (KEYPAD + "KEY_1.shfit = cut", "show.ini:7: a control has no '.shfit'; did you mean '.shift'"),
    (KEYPAD + "KEY_1.range = 0 1", "show.ini:7: .range is for levers and dials"),
    (KEYPAD + "KEY_1 = delegate me5", "show.ini:7: delegate takes me1 to me4"),
    (KEYPAD + "ABS_X = me1.tbra", "show.ini:7: unknown parameter 'me1.tbra'; did you mean 'me1.tb"),
    (KEYPAD + "ABS_X = tbra", "show.ini:7: unknown parameter 'tbra'; did you mean 'tbar'"),
    (KEYPAD + "ABS_X = tally.cam1", "show.ini:7: tally.cam1 can only be read"),
    (KEYPAD + "ABS_X = tbar\nABS_X.range = 1 1", "show.ini:8: a range is the values"),
    (KEYPAD + "map = keypda", "show.ini:7: unknown panel model 'keypda'; did you mean 'keypad'"),
    (KEYPAD + "map = apc-mini", "show.ini:7: that map is for midi and this device is evdev"),
    (KEYPAD + "map = absent.ini", "show.ini:7: "),
    (KEYPAD + "garb = yes", "show.ini:7: unknown key 'garb' in [panel]; did you mean 'grab'"),
    ("device = usb\nmap = xkeys-xk24\nH9 = cut", "show.ini:8: unknown control 'H9'"),
])
def test_a_mistake_in_a_section_names_its_line_once(studio, section, complaint):
    lines = studio.render(SHOW + section + "\n", 1, status=2).stderr.splitlines()
    assert len(lines) == 1 and complaint in lines[0]


@pytest.mark.parametrize("text, complaint", [
    ("[map]\nversion = 2\n", "own.ini:2: this map is in format 2"),
    ("KEY_1 = cut\n", "own.ini: a map starts with the line [map]"),
    ("[map]\nKEY_1 = cut\n[more]\n", "own.ini:3: all of a map belongs under [map]"),
    ("[map]\n\nKEY_1 = cutt\n", "own.ini:3: unknown command 'cutt'"),
])
def test_a_mistake_in_a_map_names_its_line(studio, text, complaint):
    studio.write("own.ini", text)
    assert complaint in studio.render(SHOW + KEYPAD + "map = own.ini\n", 1, status=2).stderr


def test_a_map_file_may_have_more_keys_than_the_show_has_sources(studio):
    studio.write("own.ini", "[map]\nKEY_1..9 = preview 1..9\nABS_X = audio.7.gain\n")
    assert "own.ini" not in studio.render(SHOW + KEYPAD + "map = own.ini\n", 1).stderr


def test_a_show_runs_without_its_panel_and_says_so(studio):
    mixer = studio.go_live(SHOW + "device = evdev:name=No such panel\nKEY_ENTER = cut\n")
    wait_until(lambda: "no device matches evdev:name=No such panel" in mixer.log(), "the alarm")
    mixer.stop()
    result = studio.crosspoint("check", "show.ini", status=None)
    assert "no panel matches evdev:name=No such panel" in result.stdout + result.stderr


def test_devices_reports_on_panels(studio):
    assert "panel" in studio.crosspoint("devices").stdout.lower()
    assert "only --watch" in studio.crosspoint("devices", "--wacth", status=2).stderr


def test_every_shipped_map_is_pictured_in_the_manual(studio):
    manual = (ROOT / "docs/panel-layouts.md").read_text()
    for name in SHIPPED:
        studio.crosspoint("legend", name, f"{name}.png")
        drawn, shown = (struct.unpack(">2I", path.read_bytes()[16:24])
                        for path in (studio / f"{name}.png", ROOT / f"docs/panels/{name}.png"))
        assert drawn == shown and f"panels/{name}.png" in manual


def test_a_legend_is_true_to_size_and_overwrites_nothing(studio):
    for name in ("keys.svg", "keys.pdf", "keys.pdf"):
        studio.crosspoint("legend", "xkeys-xk80", name)
    # Eleven columns at three quarters of an inch, less a gap, within quarter-inch margins.
    assert ElementTree.parse(studio / "keys.svg").getroot().get("width") == f"{11 * 54 - 3 + 36}pt"
    assert (studio / "keys-2.pdf").read_bytes().startswith(b"%PDF")
    assert "ends in .svg" in studio.crosspoint("legend", "keypad", "keys.doc", status=2).stderr


def test_a_legend_shows_the_labels_of_the_show(studio):
    inked = []
    for label in ("I", "WWWWW"):
        studio.write("show.ini", SHOW.replace("[panel", f"label = {label}\n[panel") + KEYPAD
                     + "KEY_1 = preview 1\n")
        studio.crosspoint("legend", "desk", "keys.png", "show.ini", "--overwrite")
        grey = media.ffmpeg("-i", studio / "keys.png", "-f", "rawvideo", "-pix_fmt", "gray", "-")
        inked.append(sum(level < 80 for level in grey))
    assert inked[1] > inked[0]
