"""Composite outputs, against the standards' own figures and equations."""
import json
import os
import subprocess

import numpy as np
import pytest

from support.composite import BARS, FORMATS, Waveform, encode, measure, show, write_row
from support.media import write_planes
from support.studio import wait_until


def assert_bars(wave, line, black, white, frame=0):
    v_sign = -1 if wave.pal and (frame * 625 + line - 1) % 2 else 1
    for bar, (r, g, b) in enumerate(BARS * np.c_[[1] + [0.75] * 7]):
        y = 0.299 * r + 0.587 * g + 0.114 * b
        start = 12 + 6.55 * bar
        luma, chroma = wave.colour(line, start, start + 2, frame)
        assert luma == pytest.approx(black + (white - black) * y, abs=0.5)
        wanted = (white - black) * (0.492111 * (b - y) + 0.877283j * v_sign * (r - y))
        assert chroma == pytest.approx(wanted, abs=0.5)


@pytest.mark.parametrize("standard, black, white",
                         [("pal", 0, 700), ("ntsc", 53.57, 714.29), ("ntsc-j", 0, 714.29)])
def test_every_tolerance_is_met(studio, standard, black, white):
    wave = encode(studio, standard, "bars:ebu", "test_lines = yes", frames=5)
    assert len(wave.mv) == 5 * wave.length
    for frame in range(5):
        for line in (100, 401):
            assert_bars(wave, line, black, white, frame)
            swing = -1 if (frame * 625 + line - 1) % 2 else 1
            burst = 150 * np.exp(0.75j * np.pi * swing) if wave.pal else -142.86
            assert wave.colour(line, 6.1, 7.4, frame)[1] == pytest.approx(burst, abs=0.2)
    figures, _ = measure(studio, "out.cvbs", "--standard", standard, "--png", "plot.png")
    # With no set-up, the black bar does not show where the front porch begins.
    assert len(figures) == (52 if standard == "ntsc-j" else 53)
    assert (studio / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("standard, format", [*FORMATS.items(), ("pal", "1080p50")])
def test_mixer_limits_hold_through_a_mix(studio, standard, format):
    """Part way through a mix of two copies of a test picture, which should change nothing."""
    signals = ["pulse-and-bar", "staircase", "multiburst"]
    text = show(standard, "colour:#000000", "fit = anamorphic", format)
    cues, step = "", 2 if "p" in format else 1
    for i, name in enumerate(signals):
        text += "".join(f"[source {bus}{i}]\ninput = test:{name}\n" for bus in "xy")
        for command in (f"program x{i}", f"preview y{i}", "tbar 0.4"):
            cues += f"{i * step} {command}\n"
    studio.render(text, 3 * step, cues)
    figures, _ = measure(studio, "out.cvbs", "--standard", standard)
    assert {"gain", "k_2t", "chroma_luma_gain", "chroma_luma_delay", "differential_gain",
            "differential_phase", "response_4200_khz" if standard != "pal" else "response_5800_khz"
            } <= set(figures)


@pytest.mark.parametrize("standard, starts, start_us, ends, end_us",
                         [("pal", 23, 42.5, 623, 30.5), ("ntsc", 283, 41.0, 263, 30.3)])
def test_blanking_and_half_lines(studio, standard, starts, start_us, ends, end_us):
    format = "320x240p25" if standard == "pal" else "320x240p29.97"
    wave = encode(studio, standard, "colour:#ffffff", format=format)
    assert {"picture_start", "front_porch"} <= set(measure(studio, "out.cvbs")[0])
    assert wave.part(starts, 11, start_us - 0.35).max() == 0
    assert wave.part(starts, start_us + 0.35, 61).min() > 695
    assert wave.part(ends, 11, end_us - 0.35).min() > 695
    assert wave.part(ends, end_us + 0.35, 62).max() == 0


@pytest.mark.parametrize("fit, top, first_us", [("letterbox", 0, 12), ("anamorphic", 700, 12),
                                                ("crop", 700, 10.9)])
def test_hd_is_fitted_and_rematrixed(studio, fit, top, first_us):
    wave = encode(studio, "pal", "bars:ebu", f"fit = {fit}", format="1280x720p25")
    if fit == "crop":
        # The white bar is the eighth that is cut off, so yellow starts the line.
        assert wave.colour(150, first_us + 1, first_us + 3)[0] == pytest.approx(465.2, abs=1)
        assert wave.colour(30, 12, 14)[0] == pytest.approx(465.2, abs=1)
    else:
        assert_bars(wave, 150, 0, 700)
        assert [round(wave.colour(line, 12, 14)[0]) for line in (58, 59, 274, 275)] == [
            top, 700, 700, top]


@pytest.mark.parametrize("standard, format", [("pal", "320x240p50"), ("ntsc", "320x240p59.94")])
def test_each_progressive_frame_is_a_field(studio, standard, format):
    wave = encode(studio, standard, "colour:#ffffff", "", 3, "1 program black", format)
    levels = [wave.colour(line, 20, 30, frame)[0] for frame in (0, 1) for line in (100, 400)]
    assert [level > 690 for level in levels] == [True, False, False, False]


@pytest.mark.parametrize("standard, format", [*FORMATS.items(), ("ntsc", "1080i59.94")])
def test_the_earlier_field_is_sent_first(studio, standard, format):
    cues = "0 program black\n0 preview a\n0 set me1.transition.rate 2\n0 auto"
    wave = encode(studio, standard, "colour:#ffffff", frames=2, cues=cues, format=format)
    levels = [wave.colour(line, 20, 30, frame)[0] for frame in (0, 1) for line in (100, 400)]
    assert np.all(np.diff(levels) > 100)


@pytest.mark.parametrize("standard, rows, row, line",
                         [("pal", 576, 201, 436), ("ntsc-j", 480, 201, 123)])
def test_sd_rows_are_not_rescaled(studio, standard, rows, row, line):
    luma = np.full((1, rows, 720), 16)
    luma[0, row] = 235
    write_planes(studio / "row.y4m", [luma, *np.full((2, 1, rows, 360), 128)], "yuv422p",
                 "25" if rows == 576 else "30000/1001")
    wave = encode(studio, standard, "row.y4m")
    assert [each for each in range(1, wave.lines) if wave.part(each, 20, 25).max() > 1] == [line]


def test_amplifier_changes_land_on_their_frames(studio):
    changes = ["gain 50", "setup 10", "chroma_gain 50", "hue 30", "white_clip 55", "black_clip 20",
               "black_burst on"]
    cues = "".join(f"{frame} set tx.{change}\n" for frame, change in enumerate(changes, 1))
    wave = encode(studio, "ntsc-j", "bars:ebu", "gain = 80", frames=8, cues=cues)
    white, black = ([wave.colour(100, at, at + 2, frame)[0] / 7.1429 for frame in range(8)]
                    for at in (12, 58))
    assert white == pytest.approx([80, 50, 60, 60, 60, 55, 55, 0], abs=0.1)
    assert black == pytest.approx([0, 0, 10, 10, 10, 10, 20, 0], abs=0.1)
    red = np.array([wave.colour(100, 44.5, 46.5, frame)[1] for frame in range(8)])
    turned = 0.25 * np.exp(1j * np.pi / 6)
    assert red / red[0] * 0.8 == pytest.approx([0.8, 0.5, 0.5, 0.25, *[turned] * 3, 0], abs=0.002)
    assert abs(wave.colour(100, 6.1, 7.4, 7)[1]) == pytest.approx(142.86, abs=0.2)


def test_legaliser_takes_saturation_and_keeps_hue(studio):
    wave = encode(studio, "ntsc", "bars:100/0/100/0", frames=2, cues="1 set tx.legalise on")
    for start, before, after, sign in ((18.5, 130.8, 120, 1), (44.5, -23.3, -20, -1)):
        (luma, free), (kept, held) = (wave.colour(100, start, start + 2, frame) for frame in (0, 1))
        assert (luma + sign * abs(free)) / 7.1429 == pytest.approx(before, abs=0.1)
        assert (kept + sign * abs(held)) / 7.1429 == pytest.approx(after, abs=0.1)
        assert kept == pytest.approx(luma, abs=0.1)
        assert np.angle(held / free) == pytest.approx(0, abs=0.002)


def chroma_loss_db(studio, standard, mhz, output=""):
    """Of a wave along the Q axis."""
    swing = 0.2 * np.cos(2 * np.pi * mhz * np.arange(360) / 6.75)
    q = np.exp(1j * np.radians(33))
    write_row(studio / "wave.y4m", standard, 0.5, swing * q.real / 0.872, swing * q.imag / 1.23)
    part = encode(studio, standard, "wave.y4m", output).part(101, 16, 56)
    return -20 * np.log10(part.std() / (0.1 * (700 if standard == "pal" else 714.3)))


@pytest.mark.parametrize("standard, stop_mhz", [("pal", 4), ("ntsc-j", 3.6)])
def test_chroma_is_well_down_where_the_standard_says(studio, standard, stop_mhz):
    """Chroma is sampled at 6.75 MHz, so such a wave can only be the image of a slower one."""
    wave = 0.4 * np.cos(2 * np.pi * stop_mhz * np.arange(360) / 6.75)
    write_row(studio / "wave.y4m", standard, 0.5, 0, wave)
    sent = encode(studio, standard, "wave.y4m")
    places = sent.places(101, 16, 56)
    window = np.hanning(len(places))
    upper_sideband = np.exp(2j * np.pi * places * (0.25 + stop_mhz / sent.mhz))
    mv = 4 * abs(np.sum(sent.mv[places] * window * upper_sideband)) / window.sum()
    assert 20 * np.log10(0.4 * 1.23 * 700 / mv) > 20


def test_chroma_is_band_limited(studio):
    assert abs(chroma_loss_db(studio, "pal", 1.3)) < 2
    assert abs(chroma_loss_db(studio, "ntsc-j", 1.3)) < 2
    assert chroma_loss_db(studio, "ntsc-j", 3.3) > 20
    narrow = [chroma_loss_db(studio, "ntsc-j", mhz, "narrow_chroma = yes")
              for mhz in (0.4, 0.5, 0.6)]
    assert abs(narrow[0]) < 2 and narrow[1] < 6 < narrow[2]


def test_notch_takes_the_subcarrier_out_of_luma(studio):
    subcarrier = np.sin(2 * np.pi * np.arange(720) * 4.4336 / 13.5)
    write_row(studio / "wave.y4m", "pal", 0.5 + 0.3 * subcarrier)
    wave = encode(studio, "pal", "wave.y4m", frames=2, cues="1 set tx.notch on")
    assert wave.part(100, 16, 56, 1).std() < wave.part(100, 16, 56, 0).std() / 100
    assert wave.part(100, 16, 56, 1).mean() == pytest.approx(350, abs=0.5)


def test_s_video_adds_up_to_composite(studio):
    whole = encode(studio, "pal", "bars:smpte", "test_lines = yes")
    luma = encode(studio, "pal", "bars:smpte", "test_lines = yes\ns_video = yes")
    chroma = Waveform(studio / "out_chroma.cvbs", "pal")
    assert np.abs(luma.mv + chroma.mv - whole.mv).max() < 0.07
    assert abs(luma.colour(100, 20, 22)[1]) < 0.1 and abs(chroma.colour(100, 20, 22)[0]) < 0.1
    # -I and +Q, on a line with V positive, have no luma and 20 IRE of chroma.
    for start, degrees in ((13, 303), (31, 33)):
        level, colour = whole.colour(291, start, start + 3)
        assert level == pytest.approx(0, abs=1)
        assert colour == pytest.approx(700 * 20 / 92.5 * np.exp(1j * np.radians(degrees)), abs=1)


@pytest.mark.parametrize("standard, width, height, lead_in, codes",
                         [("pal", 1135, 313, 10, (256, 256, 844)),
                          ("ntsc", 910, 263, 18, (240, 282, 800))])
def test_tbc_layout(studio, standard, width, height, lead_in, codes):
    text = show(standard, "bars:ebu") + "[output tape]\nto = out.tbc\n"
    studio.render(text, 2)
    wave = Waveform(studio / "out.cvbs", standard)
    frames = np.fromfile(studio / "out.tbc", "<u2").reshape(2, 2 * width * height) / 64
    wanted = codes[0] + wave.mv * (codes[2] - codes[0]) / (700 if wave.pal else 714.286)
    unpadded = frames[:, :wave.length].ravel()
    assert np.abs(unpadded[lead_in:] - wanted[:-lead_in].clip(4)).max() < 0.05
    described = json.loads((studio / "out.tbc.json").read_text())
    video = described["videoParameters"]
    assert [video[key] for key in ("fieldWidth", "fieldHeight", "black16bIre", "white16bIre")] == [
        width, height, 64 * codes[1], 64 * codes[2]]
    assert video["numberOfSequentialFields"] == 4
    assert [(each["seqNo"], each["isFirstField"], each["fieldPhaseID"])
            for each in described["fields"]] == [(n, n % 2 == 1, n) for n in (1, 2, 3, 4)]
    measure(studio, "out.tbc")


def test_a_tbc_is_still_described_after_a_kill(studio):
    mixer = studio.go_live(show("pal", "bars:ebu", format="320x180p25", to="out.tbc"))
    tape, frame_bytes = studio / "out.tbc", 2 * 1135 * 626
    wait_until(lambda: tape.exists() and tape.stat().st_size > 5 * frame_bytes, "five frames")
    mixer.process.kill()
    mixer.process.wait()
    described = json.loads((studio / "out.tbc.json").read_text())
    count = described["videoParameters"]["numberOfSequentialFields"]
    assert tape.stat().st_size // frame_bytes - count // 2 in (0, 1)
    assert [(each["seqNo"], each["fieldPhaseID"]) for each in described["fields"]] == [
        (n + 1, n % 8 + 1) for n in range(count)]


def test_composite_reports_or_waits_for_the_sound(studio):
    studio.write("show.ini", show("pal", "bars:ebu", format="320x180p25", to="null")
                 + "[audio]\nspeakers = off\nbuffer_ms = 100\n"
                 "[output late]\nencode = pal\nto = null\nwait_for_sound = yes\n")
    studio.crosspoint("run", "show.ini", "--headless", "--frames", 2, "--stats", "stats.json")
    early, late = (studio.stats()["outputs"][name]["sound_offset_ms"] for name in ("tx", "late"))
    assert early > 100 and late == pytest.approx(early % 40)


def test_a_pipe_carries_the_waveform(studio):
    os.mkfifo(studio / "pipe")
    with open(studio / "copy.cvbs", "wb") as copy:
        reader = studio.spawn("cat", "pipe", stdout=copy, stderr=subprocess.DEVNULL)
    studio.render(show("pal", "bars:ebu", to="pipe"), 2)
    assert reader.wait(60) == 0
    assert_bars(Waveform(studio / "copy.cvbs", "pal"), 100, 0, 700, frame=1)


@pytest.mark.parametrize("text, words", [
    (show("ntsc", "bars:ebu", format="320x180p25"), "show.ini:6: ntsc cannot be made from"),
    (show("pal", "bars:ebu", format="320x180p30"), "576i50"),
    (show("pal", "bars:ebu", to="out.mkv"), "show.ini:7: a composite waveform goes to"),
    (show("pal", "bars:ebu", to="fl2k:first"), "fl2k:0"),
    (show("pal", "test:sweep"), "test:multiburst"),
], ids=["ntsc rate", "pal rate", "container", "dongle", "signal"])
def test_mistakes_are_named(studio, text, words):
    assert words in studio.render(text, 1, status=2).stderr


def test_a_missing_dongle_is_an_alarm(studio):
    mixer = studio.go_live(show("pal", "bars:ebu", format="320x180p25", to="fl2k:15"))
    wait_until(lambda: "no FL2000 dongle 15" in mixer.log(), "the alarm")
    mixer.wait_for("outputs.tx.health", "failed")
    mixer.stop()
