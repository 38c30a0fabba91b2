"""--resume after a crash."""
from support.colours import grey_show
from support.studio import wait_until


def saved(studio):
    return "".join(path.read_text() for path in studio.folder.glob("sta/crosspoint/*.state"))


def crash_after(studio, show, lines, last_saved):
    mixer = studio.go_live(show)
    for line in lines:
        mixer.ctl(line)
    wait_until(lambda: last_saved in saved(studio), "the state to be saved")
    mixer.process.kill()
    mixer.process.wait()


def test_a_killed_mixer_comes_back_as_it_stood(studio):
    show = grey_show("[output stream]\nto = null\non = no\n[start]\nme1.program = a\n"
                     "me2.program = me3\n")
    crash_after(studio, show, ["program me3", "me2 program b", "me3 program me2", "stream start",
                               "set a.label \"Lectern ; left\"", "set audio.b.gain -7.5"], "-7.5")
    assert saved(studio).startswith("# crosspoint state, version 1\n")
    studio.write("first.cues", "0 get me1.program")
    mixer = studio.go_live(show, "--resume", "--cues", "first.cues")
    paths = ["me2.program", "me3.program", "stream.on", "a.label", "audio.b.gain"]
    assert [mixer.get(path) for path in paths] == ["b", "me2", "true", "Lectern ; left", "-7.5"]
    mixer.stop()
    assert "0 me1.program me3" in mixer.log()
    assert studio.go_live(show).get("me1.program") == "a"


def test_after_an_edit_what_still_exists_is_restored_by_name(studio):
    crash_after(studio, grey_show(), ["program d", "preview b", "set audio.c.gain -7.5"], "-7.5")
    edited = grey_show().replace("[source b]", "[source new]\ninput = colour:red\n[source other]")
    mixer = studio.go_live(edited, "--resume")
    assert [mixer.get(path) for path in ("me1.program", "me1.preview", "audio.c.gain")] == [
        "d", "black", "-7.5"]


def test_an_edit_takes_effect_unless_the_operator_changed_that_setting(studio):
    def show(word):
        return grey_show("".join(f"[source {name}]\ninput = title:{word}\n" for name in "xy")
                         + "[start]\nme1.program = a\n")

    crash_after(studio, show("Welcmoe"), ["program black", "ftb", "y text Goodbye"], "Goodbye")
    mixer = studio.go_live(show("Welcome"), "--resume")
    paths = ["x.text", "y.text", "me1.program", "me1.ftb.on"]
    assert [mixer.get(path) for path in paths] == ["Welcome", "Goodbye", "black", "true"]


def test_the_rundown_keeps_its_place(studio):
    studio.write("list.csv", "start,source\nnow,a\ntake,b\ntake,c\n")
    show = grey_show("[automation]\nrundown = list.csv\nas_run = aired.csv\n")
    crash_after(studio, show, ["rundown take", "rundown hold"], "rundown hold")
    mixer = studio.go_live(show, "--resume", "--overwrite")
    paths = ["me1.program", "rundown.current", "rundown.next", "rundown.held"]
    assert [mixer.get(path) for path in paths] == ["b", "b", "c", "true"]
    mixer.stop()
    first, resumed = [(studio / name).read_text().splitlines()[1]
                      for name in ("aired.csv", "aired-2.csv")]
    assert "rejoined" in resumed and abs(int(resumed[:4]) - int(first[:4])) <= 1


def test_with_nothing_usable_saved_it_starts_normally(studio):
    show = grey_show("[start]\nme1.program = a\n")
    for damage in [b"\0\1\2", b"set me1.program b\n", b""]:
        mixer = studio.go_live(show, "--resume")
        assert mixer.get("me1.program") == "a"
        mixer.stop()
        assert "afresh" in mixer.log()
        next(studio.folder.glob("sta/crosspoint/*.state")).write_bytes(damage)
