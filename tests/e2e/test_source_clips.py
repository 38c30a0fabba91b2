"""Playing clips and slides, and their sound."""
import re

import numpy as np
import pytest

from support.media import ffmpeg
from support.sources import hear, numbers, play, see, show, write_counting
from support.studio import Console, wait_until

SETTLED = 2400  # samples: the fader has opened


def write_sound(path, samples, rate=48000, *options):
    ffmpeg("-f", "f32le", "-ar", rate, "-ac", samples.shape[1], "-i", "-", *options, path,
           input=samples.astype("<f4").tobytes())


def noise(count):
    return np.random.default_rng(2).integers(-4000, 4000, (count, 2)) / 32768


def sine(hz, count, rate=48000):
    return 0.25 * np.sin(2 * np.pi * hz * np.arange(count) / rate)[:, None]


@pytest.mark.parametrize("keys", ["", "preload = yes"])
def test_transport_commands_land_on_their_frames(studio, keys):
    write_counting(studio / "in.mkv", 30)
    cues = ("20 a pause\n23 a play\n25 a cue\n25 a play\n"
            "60 a play\n75 a cue\n78 a play\n79 a loop on")
    assert numbers(play(studio, "in.mkv", 140, cues, keys=keys)) == [
        *range(20), 19, 19, 19, 20, 21, *range(30), *[29] * 5, *range(15), 0, 0, 0,
        *range(30), *range(30), 0, 1]


def test_a_clip_plays_when_taken_to_air_and_cues_when_taken_off(studio):
    write_counting(studio / "in.mkv", 30, first=1)
    cues = "0 program black\n0 preview a\n5 cut\n25 cut\n27 cut"
    assert numbers(play(studio, "in.mkv", 30, cues, keys="autoplay = air")) == [
        *[0] * 5, *range(1, 21), 0, 0, 1, 2, 3]


def test_picture_delay(studio):
    write_counting(studio / "in.mkv", 30)
    assert numbers(play(studio, "in.mkv", 14, "8 a picture_delay 0\n10 a picture_delay 2",
                        keys="picture_delay = 3")) == [0, 0, 0, 0, 1, 2, 3, 4, 8, 9, 9, 9, 10, 11]


def make_slides(studio):
    (studio / "deck").mkdir()
    for name, number in [("s1", 10), ("s2", 20), ("s10", 30)]:
        grey = bytes([round(number * 255 / 219)])
        (studio / f"deck/{name}.pgm").write_bytes(b"P5 16 9 255\n" + grey * 144)
    studio.write("deck/notes.txt", "not a slide")


def test_a_folder_is_a_deck_of_slides(studio):
    make_slides(studio)
    cues = ("1 a previous\n2 a next\n3 a next\n4 a next\n"
            "5 a slide 2\n6 a loop on\n6 a next\n6 a next")
    assert numbers(play(studio, "deck", 7, cues)) == [10, 10, 20, 30, 30, 20, 10]


@pytest.mark.parametrize("name, content", [
    ("s3.png", "not a picture"),
    ("s3.png", ""),
    ("s3.mp4", "not a clip"),
    ("s3.pgm", "P5 16 9 255\n"),
    ("s3.y4m", "YUV4MPEG2 W10000 H10000 F25:1 Ip C420\nFRAME\n"),
])
def test_the_alarm_for_a_bad_slide_names_its_file(studio, name, content):
    make_slides(studio)
    studio.write(f"deck/{name}", content)
    said = studio.render(show("deck"), 2, "1 a slide 3", status=1).stderr
    assert re.search(f"alarm: a: .*deck/{name}", said)


def test_loading_from_the_media_folder(studio):
    make_slides(studio)
    write_counting(studio / "deck/second take.mkv", 20, first=100)
    write_counting(studio / "in.mkv", 30)
    cues = "15 a load second take.mkv\n30 a load s2.pgm"
    assert numbers(play(studio, "in.mkv", 32, cues, media="deck")) == [
        *range(15), *range(100, 115), 20, 20]


@pytest.mark.parametrize("media, name, status, complaint", [
    ("", "s1.pgm", 2, "media = FOLDER"),
    ("deck", "../in.pgm", 2, "outside the media folder"),
    ("deck", "s3.pgm", 2, "did you mean"),
    ("deck", "link.pgm", 1, "out of the media folder"),
])
def test_load_stays_in_the_media_folder(studio, media, name, status, complaint):
    make_slides(studio)
    (studio / "in.pgm").write_bytes((studio / "deck/s1.pgm").read_bytes())
    (studio / "deck/link.pgm").symlink_to("../in.pgm")
    assert complaint in studio.render(show("in.pgm", media=media), 2, f"1 a load {name}",
                                      status=status).stderr


def test_live_a_cue_shows_at_once_and_a_bad_load_changes_nothing(studio):
    make_slides(studio)
    studio.write("deck/broken.mp4", "not a clip")
    write_counting(studio / "in.mkv", 20, first=50)
    studio.write("show.cues", "16 a cue\n16 a play")
    mixer = studio.go_live(show("in.mkv", media="deck"), "--cues", "show.cues",
                           "--journal", "live.cues")
    assert mixer.get("a.length") == "20"
    mixer.wait_for("a.playing", "false")
    assert (mixer.get("a.position"), float(mixer.get("a.remaining"))) == ("19", 0)
    mixer.ctl("a cue")
    mixer.ctl("a load broken.mp4")
    wait_until(lambda: "broken.mp4" in mixer.log(), "the alarm")
    mixer.wait_for("a.playing", "false")
    assert (mixer.get("a.file"), mixer.get("a.position")) == ("in.mkv", "0")
    console = Console(studio)
    for name in "s2", "s10", "s2", "s1":  # each is asked for before the last has landed
        console.send(f"a load {name}.pgm")
    mixer.wait_for("a.file", "s1.pgm")
    frames = mixer.stop()["frames"]
    shown = numbers(see(studio))
    assert shown[16:28] == list(range(50, 62)) and 0 not in shown
    studio.crosspoint("render", "show.ini", "--cues", "live.cues", "--frames", frames,
                      "--overwrite")
    assert numbers(see(studio)) == shown


def test_a_looping_clip_that_comes_back_ends_its_alarm(studio):
    write_counting(studio / "in.mkv", 20)
    mixer = studio.go_live(show("in.mkv", "loop = yes"))
    (studio / "in.mkv").rename(studio / "away.mkv")
    wait_until(lambda: "alarm: a: " in mixer.log(), "the alarm")
    (studio / "away.mkv").rename(studio / "in.mkv")
    wait_until(lambda: "cleared: a: " in mixer.log(), "the alarm to end")
    mixer.stop()


def test_a_slide_that_was_mended_can_be_asked_for_again(studio):
    make_slides(studio)
    mixer = studio.go_live(show("deck"))
    (studio / "deck/s2.pgm").rename(studio / "away.pgm")
    mixer.ask("a next")
    wait_until(lambda: "alarm: a: " in mixer.log(), "the alarm")
    mixer.wait_for("a.loading", "false")
    assert mixer.get("a.file") == "s1.pgm"
    (studio / "away.pgm").rename(studio / "deck/s2.pgm")
    mixer.ask("a slide 2")
    mixer.wait_for("a.file", "s2.pgm")
    mixer.stop()


def test_a_graph_is_as_long_as_what_reaches_its_output(studio):
    lengths = {
        "color=d=2": "2.0 s",
        "color=d=2,trim=start=0.5": "1.5 s",
        "color,trim=duration=3": "3.0 s",
        "color[a];color=d=2[b];[a][b]overlay=shortest=1": "2.0 s",
        "color[a];color=d=2[b];[a][b]overlay": None,
        "color=d=2,loop=-1:50": None,
        "color=d=2[out0];sine[out1]": None,
        "color=d=2[a];color=d=2[b];[a][b]concat": None,
    }
    studio.write("show.ini", "[studio]\nformat = 64x36p25\n" + "".join(
        f"[source s{n}]\ninput = lavfi:{graph}\n" for n, graph in enumerate(lengths)))
    report = studio.crosspoint("check", "show.ini", status=None).stdout
    said = re.findall(r"frames a second(?:, (.* s))?", report)
    assert [length or None for length in said] == list(lengths.values())


def test_forty_sources(studio):
    write_counting(studio / "in.mkv", 45)
    more = "".join(f"[source s{n}]\ninput = in.mkv\n" for n in range(2, 42))
    cues = "".join(f"{n} program {n + 1}\n" for n in range(41))
    assert numbers(play(studio, "in.mkv", 41, cues, more=more)) == list(range(41))


@pytest.mark.parametrize("start", [0, 1, 3])
def test_sound_is_exact_from_any_point_in_the_ntsc_cadence(studio, start):
    sent = noise(48048)
    write_counting(studio / "picture.mkv", 60, "60000/1001")
    write_sound(studio / "in.mkv", sent, 48000, "-i", studio / "picture.mkv", "-c:v", "copy",
                "-c:a", "flac")
    play(studio, "in.mkv", 60, f"{start} a play", keys="autoplay = off", format="128x72p59.94")
    heard = hear(studio)[start * 4004 // 5:]
    assert abs(heard - sent[:len(heard)])[SETTLED:].max() < 1e-4


def test_a_clip_loops_with_no_seam_in_picture_or_sound(studio):
    sent = noise(1920 * 15)
    write_counting(studio / "picture.mkv", 15)
    write_sound(studio / "in.mkv", sent, 48000, "-i", studio / "picture.mkv", "-c:v", "copy",
                "-c:a", "flac")
    assert numbers(play(studio, "in.mkv", 45, keys="loop = yes")) == list(range(15)) * 3
    assert abs(hear(studio) - np.tile(sent, (3, 1)))[SETTLED:].max() < 1e-4


@pytest.mark.parametrize("count", [700, 30011])
def test_sound_alone_is_on_unasked_and_loops_at_its_last_sample(studio, count):
    sent = noise(count)
    write_sound(studio / "in.wav", sent)
    play(studio, "in.wav", 50, "0 program black", keys="loop = yes")
    assert abs(hear(studio) - np.resize(sent, (96000, 2)))[SETTLED:].max() < 1e-4


def test_an_encoders_padding_does_not_lengthen_a_loop(studio):
    write_counting(studio / "picture.mkv", 15)
    write_sound(studio / "in.mp4", sine(500, 28800), 48000, "-i", studio / "picture.mkv", "-qp", 0)
    assert numbers(play(studio, "in.mp4", 45, keys="loop = yes")) == list(range(15)) * 3


def test_cover_art_shows_for_as_long_as_its_music(studio):
    ffmpeg("-f", "lavfi", "-i", "color=white:s=64x64", "-frames", 1, studio / "cover.png")
    write_sound(studio / "in.mp3", sine(500, 48000), 48000, "-i", studio / "cover.png", "-map", 0,
                "-map", 1,
                "-c:v", "copy")
    luma, *_ = play(studio, "in.mp3", 25)
    assert (luma[:, 36, 64] > 930).all()
    assert abs(hear(studio) - sine(500, 48000))[SETTLED:-SETTLED].max() < 0.02


def test_mono_at_another_rate_is_centred_and_resampled(studio):
    write_sound(studio / "in.wav", sine(1000, 44100, 44100), 44100)
    play(studio, "in.wav", 24)
    assert abs(hear(studio) - sine(1000, 46080))[SETTLED:].max() < 1e-3


def test_surround_is_folded_down_with_its_dialogue(studio):
    left, right, centre, bass, left_back, right_back = (sine(hz, 9600) / 2
                                                        for hz in range(200, 800, 100))
    write_sound(studio / "in.flac", np.hstack([left, right, centre, bass, left_back, right_back]))
    play(studio, "in.flac", 5)
    wanted = np.hstack([left + (centre + left_back) * .5 ** .5,
                        right + (centre + right_back) * .5 ** .5])
    assert abs(hear(studio) - wanted)[SETTLED:].max() < 1e-3


@pytest.mark.parametrize("name, rate, late",
                         [("in.mp4", 44100, 0), ("in.ts", 48000, 0),
                          ("in.mkv", 32000, 0.3), ("in.mkv", 48000, -0.4)])
def test_a_click_stays_with_its_flash(studio, name, rate, late):
    """The click is on frame 20, and its sound track starts `late` seconds after frame 0."""
    click = np.zeros((2 * rate, 1))
    click[round((0.8 - late) * rate)] = 0.5
    write_counting(studio / "picture.mkv", 40)
    write_sound(studio / "click.wav", click, rate)
    ffmpeg("-itsoffset", max(-late, 0), "-i", studio / "picture.mkv", "-itsoffset", max(late, 0),
           "-i", studio / "click.wav", "-vsync", "passthrough", "-c:v", "libx264", "-qp", 0,
           "-c:a", "flac" if late else "aac", studio / name)
    flash = numbers(play(studio, name, 40)).index(20)
    assert abs(hear(studio)[:, 0].argmax() - flash * 1920) <= 96


def test_bars_and_graphs_bring_their_sound(studio):
    play(studio, "bars:75", 5)
    assert abs(hear(studio) - sine(1000, 9600) * 4 * 10 ** (-18 / 20))[SETTLED:].max() < 1e-4
    play(studio, "lavfi:testsrc2=s=64x36[out0];aevalsrc=sin(2*PI*440*t)/4:s=48000[out1]", 5)
    assert abs(hear(studio) - sine(440, 9600))[SETTLED:].max() < 1e-4
