"""Show files, maps, cues and macros mean the same however an editor saved them."""
import re

import pytest

FILES = {
    "show.ini": """; A show
[studio]
format = 64x36p25
[source one]
input = colour:#0047bb
label = Café régie
[source two]
input = lavfi:color=red:s=64x36[out0] ; sine=440[out1]
label = "Lectern ; left"
[panel keys]
device = usb:name=XK-24
map = pupitre à part.ini
[start]
me1.program = one
me1.preview = two
""",
    "pupitre à part.ini": "[map]\nmodel = xkeys-xk24\nB1 = cut\nB1.label = Coupé\n",
    "show.macros": "[macro close]\ncut\nwait 2\nset one.label Fermé\n",
    "show.cues": "0 get one.label\n0 get two.label\n1 macro run close\n2 get me1.program\n"
                 "4 get one.label\n",
}
ANSWERS = """0 sources.one.label Café régie
0 sources.two.label Lectern ; left
2 me1.program two
4 sources.one.label Fermé
"""


def each_line(pattern, replacement):
    return lambda text: re.sub(pattern, replacement, text, flags=re.M).encode()


SAVED = {
    "marked, with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian and unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "in two encodings": lambda text: text.encode() + "; édité\n".encode("cp1252"),
    "no final newline": lambda text: text.rstrip().encode(),
    "indented": each_line(r"^", " \t "),
    "tabs": each_line(r" = ", "\t=\t"),
    "no-break spaces": each_line(r"^|(?<==) | (?==)|(?<=\d) |$", "\xa0"),
    "capitals": each_line(r"^[\[\w.]+|get|close", lambda word: word[0].upper()),
    "quoted": each_line(r'= ([^"\n]+)$', r'= "\1"'),
    "quoted names and waits": each_line(r"(?:(?<=\[source )|(?<=\[macro )|(?<=wait ))\w+",
                                        r'"\g<0>"'),
    "long trailing comments": each_line(r"$", "  ; it's a note" + " and more" * 1000),
}


def render(studio, save, files=FILES, *more):
    folder = studio / "mes émissions"
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(save(text))
    return studio.crosspoint("render", folder / "show.ini", "--frames", 5, "--cues",
                             folder / "show.cues", *more)


def legend(studio):
    studio.crosspoint("legend", "keys", "keys.png", "mes émissions/show.ini", "--overwrite")
    return (studio / "keys.png").read_bytes()


@pytest.mark.parametrize("how", SAVED)
def test_they_read_alike(studio, how):
    assert render(studio, SAVED[how]).stdout == ANSWERS
    keys = legend(studio)
    (studio / "mes émissions/pupitre à part.ini").write_text(FILES["pupitre à part.ini"])
    assert legend(studio) == keys


def test_a_guessed_encoding_is_owned_up_to(studio):
    assert "show.ini:6: warning: read as Windows-1252" in render(studio,
                                                                 SAVED["Windows-1252"]).stderr
    assert "warning" not in render(studio, str.encode).stderr


def test_a_quoted_no_break_space_survives_the_journal(studio):
    label = "20\xa0h"
    render(studio, str.encode, {**FILES, "show.cues": f'0 set one.label "{label}"'},
           "--journal", "journal.cues")
    cues = (studio / "journal.cues").read_text() + "1 get one.label"
    assert render(studio, str.encode, {"show.cues": cues}).stdout.endswith(f"label {label}\n")


def test_a_semicolon_between_chains_keeps_the_rest_of_the_graph(studio):
    graph = "lavfi:color=red:s=64x36 [a] ; [a] no_such_filter [out0] ; a note"
    said = studio.render(f"[source one]\ninput = {graph}", 1, status=2).stderr
    assert said.startswith("show.ini:2: ") and "no_such_filter" in said


@pytest.mark.parametrize("lines, status, message", [
    ("[source a]\nlabel = Left # or right\ninput = colour:red", 0, "2: warning: # starts no"),
    ("[start]\nme1.program = 0\nME1.programme = me2", 0, "3: warning: this overrides line 2"),
    ("[keys]\nctrl+f1 = cut\nCtrl+F1 = auto", 0, "3: warning: this overrides line 2"),
    ("[panel p]\ndevice = evdev:name=a\n[panel P]\ndevice = evdev:name=b", 2,
     "3: [panel P] is also on line 1"),
    ("[pane p]\nsource = 0\n[pane p]\nsource = 0", 2, "3: [pane p] is also on line 1"),
])
def test_what_could_mean_two_things_is_pointed_out(studio, lines, status, message):
    show = f"{lines}\n[studio]\nformat = 64x36p25"
    assert studio.render(show, 1, status=status).stderr.startswith(f"show.ini:{message}")
