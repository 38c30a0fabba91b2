"""Keyers, masks, edges and the DVE."""
import re

import numpy as np
import pytest

from support import media
from support.pictures import (HEIGHT, WIDTH, assert_close, blend, draw, frame, noise, to_codes,
                              write_picture)
from support.studio import ROOT

COLOURS = {"back": "colour:#336699", "red": "colour:#ff0000", "white": "colour:#ffffff"}
BACK, RED, WHITE = to_codes([0.2, 0.4, 0.6]), to_codes([1, 0, 0]), to_codes([1, 1, 1])
RAMP = np.repeat(np.arange(0, WIDTH, 2) * 4, 2) / 876
Y, X = np.mgrid[:HEIGHT, :WIDTH]


def key(*settings, keyer="me1.key1"):
    return "program back;" + "".join(f"set {keyer}.{s};" for s in ("on yes", *settings))


def write_luma(path, levels):
    grey = np.full((1, HEIGHT, WIDTH // 2), 512)
    luma = np.broadcast_to(np.round(64 + 876 * levels), (1, HEIGHT, WIDTH))
    media.write_planes(path, [luma, grey, grey], "yuv422p10le")


def keyed(fill, alpha):
    return [b + (f - b) * a
            for b, f, a in zip(BACK, fill, (alpha, alpha[..., ::2], alpha[..., ::2]))]


@pytest.mark.parametrize("settings, alpha", [
    (["type linear"], RAMP),
    (["type linear", "invert yes"], 1 - RAMP),
    (["type luma", "clip 0.5", "gain 0.75"], np.clip((RAMP - 0.5) * 4 + 0.5, 0, 1)),
    (["type luma", "clip 0.5", "gain 1", "invert yes"], 1.0 * (RAMP < 0.5)),
])
def test_a_key_source_cuts_the_fill(studio, settings, alpha):
    write_luma(studio / "ramp.y4m", RAMP)
    out = draw(studio, {**COLOURS, "ramp": "ramp.y4m"}, key("fill red", "source ramp", *settings))
    assert_close(out, keyed(RED, alpha))


def test_a_premultiplied_fill_is_not_multiplied_again(studio):
    write_luma(studio / "ramp.y4m", RAMP)
    out = draw(studio, {**COLOURS, "ramp": "ramp.y4m"},
               key("type linear", "fill ramp", "source ramp", "premultiplied yes"))
    assert_close(out, keyed(WHITE, RAMP))


def test_a_matte_fills_a_self_key_and_preview_can_show_the_matte(studio):
    write_luma(studio / "ramp.y4m", RAMP)
    out = draw(studio, {**COLOURS, "ramp": "ramp.y4m"},
               key("fill ramp", "gain 0", "matte.on yes", "matte.colour #ff0000", "show_matte yes"),
               buses=("program", "preview"))
    assert_close(out, keyed(RED, RAMP))
    assert_close(media.read_planes(studio / "preview.y4m"), [64 + 876 * RAMP, 512, 512])


def test_a_downstream_key_uses_its_fills_alpha_and_spares_the_clean_feed(studio):
    alpha = np.repeat(np.arange(0, WIDTH, 2), 2)
    write_picture(studio / "art.png", np.dstack(np.broadcast_arrays(255, 0, 0 * Y, alpha)))
    out = draw(studio, {**COLOURS, "art": "art.png"},
               "program back; preview back; dsk1 fill art; dsk1 rate 4; dsk1 auto; 4 dsk1 cut;"
               "5 dsk1 tie on; 5 tbar 0.25; 6 cut", 7, buses=("program", "clean"))
    for number, level in enumerate([0.25, 0.5, 0.75, 1, 0, 0.25, 1]):
        assert_close(frame(out, number), keyed(RED, level * alpha / 255), 2.5)
    assert_close(media.read_planes(studio / "clean.y4m"), BACK)


def test_priority_decides_which_key_is_on_top(studio):
    out = draw(studio, COLOURS, key("type linear", "fill red") +
               key("type linear", "fill white", keyer="me1.key2") + "1 me1.key1 priority 3", 2)
    assert_close(frame(out, 0), WHITE)
    assert_close(frame(out, 1), RED)


@pytest.mark.parametrize("settings", [
    ["type linear", "mask.on yes", "mask.left 0.25", "mask.right 0.75", "mask.top 0.25",
     "mask.bottom 0.75"],
    ["type linear", "mask.on yes", "mask.type pattern", "pattern box", "pattern.size 0.5"],
    ["type pattern", "pattern box", "pattern.size 0.5"],
])
def test_boxes_and_patterns_keep_their_inside_or_outside(studio, settings):
    invert = "invert" if settings[0] == "type pattern" else "mask.invert"
    out = draw(studio, COLOURS, key("fill red", *settings) + f"1 me1.key1 {invert} yes", 2)[0]
    inside = (abs(X + 0.5 - WIDTH / 2) < WIDTH / 4) & (abs(Y + 0.5 - HEIGHT / 2) < HEIGHT / 4)
    off_edge = abs(abs(X + 0.5 - WIDTH / 2) - WIDTH / 4) > 1
    assert np.abs(out[0] - np.where(inside, RED[0], BACK[0]))[off_edge].max() <= 1
    assert np.abs(out[1] - np.where(inside, BACK[0], RED[0]))[off_edge].max() <= 1


@pytest.mark.parametrize("kind", ["border", "shadow", "outline"])
def test_edges_derive_from_the_key(studio, kind):
    shape = (X >= 60) & (X < 128) & (Y >= 40) & (Y < 60)
    write_luma(studio / "shape.y4m", shape)
    out = draw(studio, {**COLOURS, "shape": "shape.y4m"},
               key("fill shape", f"edge.type {kind}", "edge.width 1", "edge.colour #ff0000"))[0][0]
    reach = round(HEIGHT / 50)
    distance = np.hypot(X - X.clip(60, 127), Y - Y.clip(40, 59))
    edge = np.roll(shape, (reach, reach), (0, 1)) if kind == "shadow" else distance <= reach + 0.5
    expected = np.where(shape, BACK[0] if kind == "outline" else WHITE[0],
                        np.where(edge, RED[0], BACK[0]))
    assert np.abs(out - expected).max() <= 1


def test_white_art_scaled_over_white_has_no_dark_fringe(studio):
    disc = np.hypot(*np.mgrid[-100:100, -170:170]) < 60
    write_picture(studio / "art.png", np.dstack([disc * 255] * 4))
    out = draw(studio, {"back": "colour:#ffffff", "art": "art.png"},
               key("type linear", "fill art") + "1 me1.key1 type dve; 1 me1.key1 dve.size 0.37;"
               "2 me1.key1 dve.size 1.9; 3 program black", 4)
    assert_close([plane[:3] for plane in out], WHITE)
    assert out[0][3].min() == 64 and out[0][3].max() == 940


def test_a_dve_box_is_placed_cropped_and_bordered(studio):
    out = draw(studio, COLOURS,
               key("type dve", "fill red", "dve.x 0.7", "dve.y 0.5", "dve.size 0.5",
                   "dve.crop.left 0.2", "dve.border 1"))[0][0]

    def cover(at, low, high):
        return (np.minimum(at + 1, high) - np.maximum(at, low)).clip(0)

    def box(grown):
        return cover(X, 110 - grown, 190 + grown) * cover(Y, 28 - grown, 84 + grown)

    inner = WHITE[0] + (RED[0] - WHITE[0]) * box(0)
    assert np.abs(out - (BACK[0] + (inner - BACK[0]) * box(HEIGHT / 20))).max() <= 1


def test_a_dve_filters_out_what_is_too_fine_and_keeps_the_rest(studio):
    write_luma(studio / "waves.y4m", 0.5 + 0.2 * np.sin((X + 0.5) * 2 * np.pi / 50) +
               0.1 * np.sin(X * 2.5) + 0.1 * np.sin(Y * 2.5))
    out = draw(studio, {**COLOURS, "waves": "waves.y4m"},
               key("type dve", "fill waves", "dve.size 0.3"))[0][0]
    source_x = (X + 0.5 - 0.35 * WIDTH) / 0.3
    expected = 64 + 876 * (0.5 + 0.2 * np.sin(source_x * 2 * np.pi / 50))
    assert np.abs(out - expected)[44:68, 74:126].max() <= 3


def test_a_dve_move_glides_by_parts_of_a_pixel(studio):
    write_luma(studio / "spot.y4m", np.exp(-((X - 99.5) ** 2 + (Y - 55.5) ** 2) / 60))
    out = draw(studio, {"back": "colour:#000000", "spot": "spot.y4m"},
               key("type dve", "fill spot", "move.x 0.51", "move.size 0.5", "move.rate 10") +
               "me1.key1 move", 10)[0]
    centres = ((out - 64) * (X + 0.5)).sum((1, 2)) / (out - 64).sum((1, 2))
    t = np.arange(1, 11) / 10
    assert np.abs(centres - (100 + 2 * t * t * (3 - 2 * t))).max() < 0.02


def test_an_interlaced_dve_keeps_the_fields_apart(studio):
    grey = np.full((1, HEIGHT, WIDTH // 2), 512)
    media.write_planes(studio / "fields.y4m", [(200 + 600 * (Y % 2))[None], grey, grey],
                       "yuv422p10le", options=["-vf", "setfield=tff"])
    out = draw(studio, {**COLOURS, "fields": "fields.y4m"},
               key("type dve", "fill fields", "dve.size 0.6"), scan="i50")[0][0]
    assert np.abs(out - (200 + 600 * (Y % 2)))[30:80, 50:150].max() <= 1


def test_a_dve_of_a_mix_is_the_mix_of_the_dves(studio):
    """The mix is drawn by an earlier pass; the sources are read where they lie."""
    for seed, name in enumerate("ab"):
        media.write_planes(studio / f"{name}.y4m", [p // 2 + 256 for p in noise(seed)],
                           "yuv422p10le")
    out = draw(studio, {**COLOURS, "a": "a.y4m", "b": "b.y4m"},
               key("type dve", "fill a", "dve.size 0.43") + "1 me1.key1 fill b;"
               "2 me2 program a; 2 me2 preview b; 2 me2 tbar 0.3; 2 me1.key1 fill me2", 3)
    assert_close(frame(out, 2), blend(frame(out, 0), frame(out, 1), 0.3), 1.5)


def test_the_example_layouts_show_their_boxes_apart(studio):
    greys = iter(["#404040", "#808080", "#c0c0c0", "#e0e0e0"])
    show = (ROOT / "config/layouts.ini").read_text().replace("720p25", "320x180p25")
    show = re.sub("input = .*", lambda _: f"input = colour:{next(greys)}", show)
    studio.render(show + "[output o]\nto = o.y4m\npixel_format = yuv422p\n", 4,
                  "1 cut\n2 program me3\n3 program me4")
    codes = np.round(16 + 219 * np.array([0x40, 0x80, 0xc0, 0xe0]) / 255)
    areas = (media.read_planes(studio / "o.y4m")[0][..., None] == codes).mean((1, 2))
    wanted = [[0.91, 0.09, 0, 0], [0.7 * 0.7 * 0.64] * 2 + [0, 0],
              [0.62 ** 2, 0.29 ** 2, 0.29 ** 2, 0], [0.45 ** 2] * 4]
    assert np.abs(areas - wanted).max() < 0.015
