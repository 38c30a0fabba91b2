"""The laws of cuts and mixes, on pictures decoded by FFmpeg."""
import numpy as np
import pytest

from support import media
from support.pictures import (BLACK, HEIGHT, WIDTH, answers, assert_close, blend, draw, frame,
                              noise, show, to_codes)

A, B = frame(noise(1), 0), frame(noise(2), 0)
FLATS = {"a": "colour:#000000", "b": "colour:#ffffff"}


@pytest.fixture
def noisy(studio):
    media.write_planes(studio / "a.y4m", noise(1), "yuv422p10le")
    media.write_planes(studio / "b.y4m", noise(2), "yuv422p10le")
    return lambda cues, *more, **options: draw(studio, {"a": "a.y4m", "b": "b.y4m"},
                                               "program a; preview b;" + cues, *more, **options)


@pytest.mark.parametrize("given, wanted", [("yuv422p", "yuv422p"), ("yuv422p", "yuv422p10le"),
                                           ("yuv422p10le", "yuv422p10le"), ("yuyv422", "yuv422p"),
                                           ("uyvy422", "yuv422p10le")])
def test_a_cut_is_exact_and_lands_on_its_frame(studio, given, wanted):
    bits = 10 if "10" in given else 8
    clips = [noise(seed, 5, bits, legal=False) for seed in (1, 2)]
    for name, clip in zip("ab", clips):
        media.write_planes(studio / "planar.y4m", clip, "yuv422p10le" if bits == 10 else "yuv422p")
        media.ffmpeg("-i", studio / "planar.y4m", "-pix_fmt", given, "-c:v", "rawvideo",
                     studio / f"{name}.nut")
    out = draw(studio, {"a": "a.nut", "b": "b.nut"}, "program a; preview b; 3 cut", 5,
               pixel_format=wanted)
    shift = (10 if "10" in wanted else 8) - bits
    assert_close(out, [np.vstack([a[:3], b[3:]]) << shift for a, b in zip(*clips)], 0)


def test_auto_shows_k_plus_one_over_the_rate_and_swaps_the_buses(studio, noisy):
    out = noisy("set me1.transition.rate 7; 1 auto; 3 get tally.a; 3 get tally.b;"
                "7 get me1.program; 7 get me1.preview; 7 get me1.tbar; 7 get tally.a", 9)
    for number in range(9):
        assert_close(frame(out, number), blend(A, B, min(number / 7, 1)), 0.6)
    assert list(answers(studio).values()) == ["program", "both", "b", "a", "0", "preview"]


@pytest.mark.parametrize("law", ["nam", "fam"])
def test_additive_laws(noisy, law):
    positions = [0.1, 0.5, 0.8]
    out = noisy(f"set me1.transition.type {law};" +
                ";".join(f"{n} tbar {t}" for n, t in enumerate(positions)), 3)
    for number, t in enumerate(positions):
        a = [(p - zero) * min(1, 2 - 2 * t) for p, zero in zip(A, BLACK)]
        b = [(p - zero) * min(1, 2 * t) for p, zero in zip(B, BLACK)]
        got = [p - zero for p, zero in zip(frame(out, number), BLACK)]
        if law == "fam":
            assert_close(got, [np.minimum(a[0] + b[0], 876), np.clip(a[1] + b[1], -448, 448),
                               np.clip(a[2] + b[2], -448, 448)])
            continue
        lead = (b[0] - a[0])[:, ::2]
        clear = np.abs(lead) > 0.2
        assert_close([got[0], got[1][clear], got[2][clear]],
                     [np.maximum(a[0], b[0])] +
                     [np.where(lead > 0, b[c], a[c])[clear] for c in (1, 2)])


def test_a_horizontal_wipe_moves_an_upright_edge_to_the_right(noisy):
    out = noisy("set me1.transition.type wipe; tbar 0.25; 1 tbar 0.8; 2 tbar 1", 3)
    for number, t in enumerate([0.25, 0.8, 1]):
        assert_close(frame(out, number),
                     [np.where(np.arange(a.shape[1]) < t * a.shape[1] - 0.1, b, a)
                      for a, b in zip(A, B)], 0)


def test_a_wipe_shows_one_picture_at_each_end_whatever_its_modifiers(noisy):
    out = noisy("set me1.transition.type wipe; me1 wipe.pattern star; wipe.softness 1;"
                "wipe.border 1; wipe.x 0.1; wipe.rotation 33; transition.rate 2; tbar 0; 1 auto", 3)
    assert_close(frame(out, 0), A, 0)
    assert np.abs(out[0][1] - A[0]).mean() > 20
    assert_close(frame(out, 2), B, 0)


def test_fade_to_black_goes_down_turns_round_and_spares_the_clean_feed(studio, noisy):
    out = noisy("set me1.ftb.rate 4; ftb; 3 get tally.a; 4 ftb; 6 ftb", 8,
                buses=("program", "clean"))
    for number, level in enumerate([0.25, 0.5, 0.75, 1, 0.75, 0.5, 0.75, 1]):
        assert_close(frame(out, number), blend(A, BLACK, level))
    assert_close(media.read_planes(studio / "clean.y4m"), A, 0)
    assert answers(studio)[3, "tally.a"] == "off"


@pytest.mark.parametrize("size, first", [((WIDTH, HEIGHT), 0), ((64, 480), 1)])
def test_interlace_cuts_on_the_first_field_and_moves_on_each(studio, size, first):
    out = draw(studio, FLATS, "program a; preview b; transition.rate 4; auto; 5 cut", 6,
               scan="i50", size=size)[0]
    fields = np.stack([out[:, first::2], out[:, 1 - first::2]], axis=1).reshape(12, -1)
    shares = [1, 2, 3, 4, 5, 6, 7, 8, 8, 8, 0, 0]
    assert np.abs(fields - (64 + 876 * np.array(shares)[:, None] / 8)).max() <= 0.5


def test_each_field_can_be_wholly_a_different_source(noisy):
    """A dip of one frame is at its bottom in the first field, and over in the second."""
    luma = noisy("dip.source a; transition.type dip; transition.rate 1; auto", scan="i50")[0][0]
    assert np.array_equal(luma[0::2], noise(1)[0][0][0::2])
    assert np.array_equal(luma[1::2], noise(2)[0][0][1::2])


@pytest.mark.parametrize("scan", ["p25", "i50"])
def test_420_keeps_its_luma_and_resamples_chroma_alike_at_rest_and_moving(studio, scan):
    clip = noise(3, 1, 8, HEIGHT // 2)
    tags = ["-vf", "setfield=tff"] if scan == "i50" else []
    media.write_planes(studio / "a.y4m", clip, "yuv420p", options=tags)
    out = draw(studio, {"a": "a.y4m", "b": "a.y4m"}, "program a; preview b; 1 tbar 0.3", 2,
               scan=scan)
    assert_close(frame(out, 1), frame(out, 0), 0)
    assert np.array_equal(out[0][0], clip[0][0] * 4)
    # MPEG-2 siting: half way between two rows of a frame; a quarter and three quarters, in fields.
    parts = [(np.s_[:], 0.5)] if scan == "p25" else [(np.s_[::2], 0.25), (np.s_[1::2], 0.75)]
    for rows, site in parts:
        given, got = clip[1][0][rows, 7] * 4, out[1][0][rows, 7]
        expected = np.interp(np.arange(len(got)), np.arange(len(given)) * 2 + site, given)
        assert np.abs(got - expected).max() <= 0.5


def test_re_entry_works_in_any_order_within_one_frame(studio, noisy):
    out = noisy("me4 program a; me4 preview b; me4 tbar 0.5; me2 program me4; me2 preview colour1;"
                "set colour1.colour #336699; me2 tbar 0.25; aux3 source me2; program aux3;"
                "preview black; get tally.a; get tally.b; get tally.colour1; get tally.me3")
    assert_close(frame(out, 0), blend(blend(A, B, 0.5), to_codes([0.2, 0.4, 0.6]), 0.25))
    assert list(answers(studio).values()) == ["program", "program", "program", "off"]


def test_a_loop_is_refused_with_the_way_round(studio):
    mixer = studio.go_live(show(FLATS, buses=()))
    mixer.ctl("me2 preview me3")
    mixer.ctl("set me3.key2.fill aux1")
    refusal = studio.crosspoint("ctl", "aux1 source me2", status=1)
    assert "me2 takes me3, which takes aux1, which takes me2" in refusal.stdout + refusal.stderr
    assert mixer.get("aux1.source") == "black"
    refusal = studio.crosspoint("ctl", "set me1.wipe.softness 2", status=1)
    assert "from 0 to 1" in refusal.stdout + refusal.stderr


@pytest.mark.parametrize("switch", ["me2.key1.show_matte", "me2.transition.preview"])
def test_an_me_can_take_preview_unless_it_is_shown_there(studio, switch):
    draw(studio, FLATS, f"me2.key1 fill preview; set {switch} on; get me2.key1.fill; get {switch};"
         f"1 me2.key1 fill black; 1 set {switch} on; 1 me2.key1 fill preview; 1 get me2.key1.fill",
         2)
    assert list(answers(studio).values()) == ["preview", "false", "black"]
    assert studio.result.stderr.count("would close a loop") == 2


def test_a_loop_in_the_show_file_stops_it_before_any_output(studio):
    text = "[start]\nme2.program = me3\nme3.preview = me2\n" + show(FLATS)
    assert "show.ini:3: that would close a loop" in studio.render(text, 1, status=2).stderr
    assert not (studio / "program.y4m").exists()


def test_camera_matching_follows_its_formula(studio):
    out = draw(studio, {"a": "colour:#996633"}, "program a; a match.gain 1.2; a match.red 0.8;"
               "a match.blue 1.4; a match.saturation 0.5; a match.black 0.05")
    y, cb, cr = to_codes(np.array([0.6 * 0.8, 0.4, 0.2 * 1.4]) * 1.2)
    assert_close(out, [y + 0.05 * 876, 512 + (cb - 512) / 2, 512 + (cr - 512) / 2], 1.5)
