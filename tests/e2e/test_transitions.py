"""Dips, stingers, DVE moves, looking ahead, and commands in mid-transition."""
import numpy as np
import pytest

from support import media
from support.pictures import (HEIGHT, WIDTH, answers, assert_close, blend, draw, frame, noise,
                              to_codes, write_picture)

COLOURS = {"a": "colour:#cc3333", "b": "colour:#3333cc", "c": "colour:#33cc33"}
A, B, C = to_codes([0.8, 0.2, 0.2]), to_codes([0.2, 0.2, 0.8]), to_codes([0.2, 0.8, 0.2])
WHITE = to_codes([1, 1, 1])
READY = "program a; preview b; transition.rate 4;"
LEFT_KEY = "me1.key1 type linear; me1.key1 fill c; me1.key1 mask.on yes; me1.key1 mask.right 0.5;"


def halves(planes, number):
    """The colours left and right of the middle."""
    return ([p[number][:, :p.shape[2] // 2] for p in planes],
            [p[number][:, p.shape[2] // 2:] for p in planes])


def test_a_dip_passes_through_its_source_at_its_own_rate(studio):
    out = draw(studio, COLOURS,
               READY + "transition.type dip; dip.source c; dip.rate 8; auto; 1 get tally.c", 8)
    for number, expected in [(0, blend(A, C, 0.25)), (3, C), (5, blend(C, B, 0.5)), (7, B)]:
        assert_close(frame(out, number), expected)
    assert answers(studio)[1, "tally.c"] == "program"


def test_a_stinger_plays_its_clip_from_the_start_over_a_cut(studio):
    clip = np.zeros((6, HEIGHT, WIDTH, 4))
    for number in range(6):
        clip[number, :, :WIDTH // 4] = [40 * number] * 3 + [255]
    write_picture(studio / "sting.mov", clip)
    out = draw(studio, {**COLOURS, "s": "sting.mov"},
               READY + "transition.type stinger; stinger.source s; stinger.cut 2; 3 auto;"
               "4 get tally.s; 9 get tally.s; 9 get me1.program", 10)[0]
    assert np.abs(out[3:9, 9, 9] - (64 + 876 * 40 * np.arange(6) / 255)).max() <= 2
    assert np.abs(out[:, 9, -9] - np.array([A[0]] * 5 + [B[0]] * 5)).max() <= 1
    assert abs(out[9, 9, 9] - B[0]) <= 1
    assert list(answers(studio).values()) == ["program", "off", "b"]


def test_a_stinger_brings_its_sound_from_the_start_each_time(studio):
    media.ffmpeg("-f", "lavfi", "-i", "color=s=64x36:r=25,format=yuva420p", "-f", "lavfi", "-i",
                 "aevalsrc='t|t':s=48000", "-t", 0.24, "-c:v", "ffv1", "-c:a", "pcm_f32le",
                 studio / "sting.mkv")
    studio.render("[studio]\nformat = 64x36p25\n[source s]\ninput = sting.mkv\n"
                  "[output o]\nto = o.wav\ncodec = pcm_f32le\n", 20,
                  "0 transition.type stinger\n0 stinger.source s\n2 auto\n11 auto")
    frames = media.read_sound(studio / "o.wav")[:, 0].reshape(20, -1)
    ramp = np.arange(6 * 1920).reshape(6, -1) / 48000
    expected = np.zeros_like(frames)
    expected[2:8] = expected[11:17] = ramp
    declick = 480
    assert np.abs(frames - expected)[:, declick:].max() < 1e-4


@pytest.mark.parametrize("direction, axis, sign",
                         [("left", 1, -1), ("right", 1, 1), ("up", 0, -1), ("down", 0, 1)])
def test_a_push_slides_both_pictures(studio, direction, axis, sign):
    a, b = noise(1), noise(2)
    media.write_planes(studio / "a.y4m", a, "yuv422p10le")
    media.write_planes(studio / "b.y4m", b, "yuv422p10le")
    out = draw(studio, {"a": "a.y4m", "b": "b.y4m"},
               READY + f"transition.type dve; dve.direction {direction}; tbar 0.25")
    for got, old, new in zip(frame(out, 0), frame(a, 0), frame(b, 0)):
        size = old.shape[axis]
        strip = np.roll(np.concatenate([old, new], axis), sign * size // 4, axis)
        assert np.array_equal(got, strip.take(range(size), axis))


def test_a_squeeze_leaves_no_seam(studio):
    out = draw(studio, {"a": "colour:#ffffff", "b": "colour:#ffffff"},
               READY + "transition.type dve; dve.style squeeze; tbar 0.3333; 1 tbar 0.9987", 2)
    assert_close(out, WHITE)


def test_a_key_comes_on_alone_and_preview_shows_it_first(studio):
    out = draw(studio, COLOURS, READY + LEFT_KEY + "next.key1 on; next.background off; get tally.c;"
               "1 auto; 4 get me1.key1.on; 4 get me1.program", 5, buses=("program", "preview"))
    ahead = media.read_planes(studio / "preview.y4m")
    for got, expected in [(halves(out, 0), (A, A)), (halves(ahead, 0), (C, A)),
                          (halves(out, 2), (blend(A, C, 0.5), A)), (halves(out, 4), (C, A))]:
        assert_close(got[0], expected[0])
        assert_close(got[1], expected[1])
    assert list(answers(studio).values()) == ["preview", "true", "a"]


def test_a_key_outside_the_transition_stays_above_a_dip(studio):
    out = draw(studio, COLOURS, READY + LEFT_KEY + "me1.key1 on yes; transition.type dip; tbar 0.5")
    assert_close(halves(out, 0)[0], C)
    assert_close(halves(out, 0)[1], to_codes([0, 0, 0]))


@pytest.mark.parametrize("me", ["me1", "me3"])
def test_a_rehearsal_runs_on_preview_alone(studio, me):
    cues = "".join(f"{me} {cue};" for cue in (READY + "transition.preview on; auto").split(";"))
    out = draw(studio, COLOURS, f"program me3; {cues} 1 get tally.b; 4 get {me}.program", 5,
               buses=("program", "preview"))
    assert_close(out, A)
    assert_close(frame(media.read_planes(studio / "preview.y4m"), 1), blend(A, B, 0.5))
    assert list(answers(studio).values()) == ["preview", "a"]


def test_a_split_lever_sets_each_level(studio):
    out = draw(studio, COLOURS,
               READY + "split.on yes; split.a 0.75; split.b 0.5; get tally.b; 1 cut", 2)
    assert_close(frame(out, 0), to_codes([0.7, 0.25, 0.55]))
    assert_close(frame(out, 1), B)
    assert answers(studio)[0, "tally.b"] == "both"


@pytest.mark.parametrize("command, then", [
    ("cut", [B, B, B]),
    ("auto", [blend(A, B, 0.75), B, B]),
    ("tbar 0.1", [blend(A, B, 0.1)] * 3),
    ("tbar 0", [A, A, A]),
    ("preview c", [blend(A, C, 0.75), C, C]),
    ("program c", [blend(C, B, 0.75), B, B]),
    ("transition.rate 8", [blend(A, B, t) for t in (0.625, 0.75, 0.875)]),
    ("transition.type dip", [blend(to_codes([0, 0, 0]), B, 0.5), B, B]),
])
def test_a_command_half_way_through_auto(studio, command, then):
    out = draw(studio, COLOURS, READY + f"auto; 2 {command}", 5)
    for number, expected in enumerate(then, 2):
        assert_close(frame(out, number), expected)


def test_flip_flop_sends_every_other_wipe_back(studio):
    out = draw(studio, COLOURS, READY + "transition.type wipe; wipe.flip_flop on; auto; 4 auto", 6)
    for number in (1, 5):
        assert_close(halves(out, number)[0], B)
        assert_close(halves(out, number)[1], A)


def test_a_border_takes_a_colour_or_a_source(studio):
    out = draw(studio, COLOURS, READY + "transition.type wipe; wipe.border 0.8; tbar 0.5;"
               "1 wipe.border_source c; 1 get tally.c", 2)[0]
    for row, border in zip(out[:, 0], (WHITE, C)):
        assert np.abs(row - np.repeat([B[0], border[0], A[0]], [80, 40, 80])).max() <= 1
    assert answers(studio)[1, "tally.c"] == "program"


def test_any_grey_picture_is_a_pattern(studio):
    grey = noise(5)
    media.write_planes(studio / "grey.y4m", grey, "yuv422p10le")
    out = draw(studio, {**COLOURS, "grey": "grey.y4m"},
               READY + "transition.type wipe; wipe.pattern picture; wipe.picture grey; tbar 0.3")[0]
    level = (grey[0] - 64) / 876
    assert np.abs(out[level < 0.29] - B[0]).max() <= 1
    assert np.abs(out[level > 0.31] - A[0]).max() <= 1


def test_a_spotlight_is_6_db_down_outside(studio):
    out = draw(studio, COLOURS, "program a; spotlight.on yes")[0][0]
    assert abs(out[HEIGHT // 2, WIDTH // 2] - A[0]) <= 1
    assert 20 * np.log10((out[0, 0] - 64) / (A[0] - 64)) == pytest.approx(-6, abs=0.1)
