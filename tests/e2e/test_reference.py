"""The pages that list what the mixer takes agree with the mixer."""
import re
import subprocess

from support.studio import CROSSPOINT, ROOT


def subcommands(studio):
    return re.findall(r"^  crosspoint ([a-z]+) ", studio.crosspoint("--help").stdout, re.M)


def complete(*words):
    script = """source config/system/completion.sh
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _crosspoint "$1" "${!#}"; echo "${COMPREPLY[@]}"
    """
    return subprocess.check_output(["bash", "-c", script, "bash", CROSSPOINT, *words], cwd=ROOT,
                                   text=True).split()


def test_the_reference_is_current(studio):
    current = studio.crosspoint("reference").stdout == (ROOT / "docs/reference.md").read_text()
    assert current, "docs/reference.md is out of date; write it again with: ./run reference"


def test_making_it_leaves_nothing_behind(studio):
    before = sorted(studio.folder.rglob("*"))
    assert studio.crosspoint("reference").stderr == ""
    assert sorted(studio.folder.rglob("*")) == before


def test_every_row_has_a_meaning_and_every_kind_shows(studio):
    page = studio.crosspoint("reference").stdout
    rows = [re.split(r"(?<!\\)\|", line)[1:-1] for line in page.splitlines() if line[:3] == "| `"]
    assert [row for row in rows if len(row) != 4 or not row[3].strip()] == []
    assert {"format", "input", "encode", "device", "atem", "meN.wipe.pattern", "meN cut",
            "KEYER.clip", "sources.NAME play", "outputs.NAME.health", "audio.NAME.gain",
            "tally.NAME"} <= {row[0].strip(" `") for row in rows}


def test_the_man_page_has_every_command_and_only_real_options(studio):
    page = (ROOT / "config/system/crosspoint.1").read_text().replace("\\-", "-")
    commands = page[page.index(".SH COMMANDS"):page.index(".SH OPTIONS")]
    assert set(re.findall(r"^\.TP\n\.BI? (\w+)", commands, re.M)) == set(subcommands(studio))
    known = studio.crosspoint("reference").stdout + "--help --version"
    assert set(re.findall(r"--[a-z-]+", page)) <= set(re.findall(r"--[a-z-]+", known))


def test_completion_offers_commands_and_their_own_options():
    assert complete("ren") == ["render"]
    assert complete("run", "show.ini", "--he") == complete("demo", "--he") == ["--headless"]
    assert complete("render", "--he") == complete("replay", "--j") == []
