"""`measure` must be able to fail: faults of known size, and another encoder's known departures."""
import numpy as np
import pytest

from support.composite import BARS, PER_MV, encode, hacktv, measure, show
from support.media import ffmpeg, read_planes, read_sound
from support.studio import Studio


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """Luma and chroma apart, so that either can be spoilt."""
    studio = Studio(tmp_path_factory.mktemp("clean"))
    luma = encode(studio, "pal", "bars:ebu", "test_lines = yes\ns_video = yes").mv
    return luma, np.fromfile(studio / "out_chroma.cvbs", "<i2") / PER_MV


def filtered(signal, response):
    """`response` is a function of MHz."""
    size = 720000
    spectrum = np.fft.rfft(signal, size) * response(np.fft.rfftfreq(size, 1 / 17.734475))
    return np.fft.irfft(spectrum)[:len(signal)]


def delayed(signal, us):
    return filtered(signal, lambda mhz: np.exp(-2j * np.pi * mhz * us))


def turned(chroma, degrees):
    return (chroma * np.cos(np.radians(degrees))
            + filtered(chroma, lambda mhz: 1j) * np.sin(np.radians(degrees)))


def widened(luma):
    """Every pulse ends five samples late."""
    return np.where(np.roll(luma, 5) < 0, np.minimum(luma, np.roll(luma, 5)), luma)


FAULTS = {
    "sync_level": (-300, -20, lambda y, c: np.where(y < 0, y * 320 / 300, y) + c),
    "sync_width": (4.7, 5 / 17.734, lambda y, c: widened(y) + c),
    "gain": (0, -0.4, lambda y, c: (y + c) * 10 ** (-0.4 / 20)),
    "burst_amplitude": (300, -30, lambda y, c: y + 0.9 * c),
    "sch": (0, 35, lambda y, c: y + turned(c, 35)),
    "subcarrier_error": (0, 5, lambda y, c: y + turned(c, 5 * 360 * np.arange(len(c)) / 17734475)),
    "chroma_luma_gain": (0, 4, lambda y, c: y + 1.04 * c),
    "chroma_luma_delay": (0, 30, lambda y, c: y + delayed(c, 0.03)),
    "differential_gain": (0, 2, lambda y, c: y + c * (1 + 0.02 * y / 700)),
    "differential_phase": (0, 1.5, lambda y, c: y + turned(c, 1.5 * y / 700)),
    "k_2t": (0, 3, lambda y, c: y + c + 0.03 * delayed(y, 1)),
    "response_4000_khz": (0, -1, lambda y, c: filtered(y + c, lambda f: 10 ** (-f * f / 320))),
    "red_phase": (103.5, 4, lambda y, c: y + np.where(y > 50, turned(c, np.where(
        (np.arange(len(c)) + 20) * 625 // 709379 % 2, -4, 4)), c)),
}


def save(studio, mv):
    np.round(mv * PER_MV).astype("<i2").tofile(studio / "in.cvbs")


@pytest.mark.parametrize("figure", FAULTS)
def test_a_fault_is_measured_to_a_tenth(studio, clean, figure):
    nominal, size, spoil = FAULTS[figure]
    save(studio, spoil(*clean))
    figures, failed = measure(studio, "in.cvbs", status=1)
    assert figure in failed
    assert figures[figure] - nominal == pytest.approx(size, rel=0.1)


def test_structure_is_checked(studio, clean):
    frame = sum(clean)
    frame[199 * 1135 - 10:199 * 1135 + 160] = 0
    save(studio, np.tile(frame, 2))
    figures, _ = measure(studio, "in.cvbs", "--rate", 17734475 * 1.00001, status=1)
    assert figures["wrong_pulses"] == figures["wrong_bursts"] == 2
    assert figures["colour_sequence_breaks"] == 1
    assert figures["line_frequency"] == pytest.approx(10, rel=0.1)


def test_sync_is_found_from_anywhere_and_through_noise(studio, clean):
    signal = np.tile(sum(clean), 2)[123457:]
    save(studio, signal + 20 + np.random.default_rng(1).normal(0, 3, len(signal)))
    figures, failed = measure(studio, "in.cvbs", status=None)
    assert figures["sch"] == pytest.approx(0, abs=1)
    assert not failed & {"sync_level", "sync_width", "wrong_pulses", "wrong_bursts", "red_phase"}


@pytest.mark.parametrize("make, options, words", [
    (lambda frame: frame[:0], [], "empty"),
    (lambda frame: frame * 0, [], "no sync"),
    (lambda frame: np.random.default_rng(1).normal(0, 100, len(frame)), [], "no sync"),
    (lambda frame: np.tile(frame[99 * 1135:100 * 1135], 1400), [], "no field sync"),
    (lambda frame: frame, ["--standard", "ntsc"], "wrong standard: it has 625 lines"),
    (lambda frame: frame[:300000], [], "cut off"),
    (lambda frame: np.r_[frame, frame[:113600]], [], "cut off: its last frame has only 100 of 625"),
], ids=["empty", "flat", "noise", "lines", "standard", "short", "cut"])
def test_bad_files_are_named(studio, clean, make, options, words):
    save(studio, make(sum(clean)))
    assert words in studio.crosspoint("measure", "in.cvbs", *options, status=1).stderr


def decode(studio, name, format, frames=1):
    studio.render(f"[studio]\nformat = {format}\n[source a]\ninput = {name}\nloop = yes\n"
                  "[output o]\nfrom = a\nto = out.y4m\npixel_format = yuv422p10le\n", frames)
    return read_planes(studio / "out.y4m")


def assert_decoded_bars(planes, tolerance):
    rgb = BARS * np.c_[[1] + [0.75] * 7]
    y = rgb @ [0.299, 0.587, 0.114]
    wanted = [64 + 876 * y, 512 + 448 * (rgb[:, 2] - y) / 0.886,
              512 + 448 * (rgb[:, 0] - y) / 0.701]
    for plane, codes in zip(planes, wanted):
        width = plane.shape[2] // 8
        middles = plane[:, 40:-40].reshape(-1, 8, width)[:, :, width // 3:-width // 3]
        assert np.abs(middles - np.c_[codes]).max() <= tolerance


@pytest.mark.parametrize("standard, format, rate, sch",
                         [("pal", "576i50", "25", 31), ("ntsc", "480i59.94", "30000/1001", -48)])
def test_hacktv_is_read_and_its_departures_reported(studio, standard, format, rate, sch):
    row = np.repeat(BARS * np.c_[[255] + [191] * 7], 90, axis=0).astype("u1")
    ffmpeg("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "720x540", "-r", rate, "-i", "-", "-c:v",
           "ffv1", studio / "bars.mkv", input=row.tobytes() * 540 * 8)
    hacktv(studio.folder, standard, "ffmpeg:bars.mkv", "theirs.cvbs")
    figures, failed = measure(studio, "theirs.cvbs", "--standard", standard, "--frames", 4,
                              status=1)
    assert {"sch", "sync_fall", "sync_rise"} <= failed
    assert figures["sch"] == pytest.approx(sch, abs=2)
    assert 40 < figures["sync_fall"] < 70
    bars = {name for name in figures if name.endswith(("_luma", "_chroma", "_phase"))}
    assert len(bars) == 20 and not bars & failed
    assert_decoded_bars(decode(studio, "theirs.cvbs", format, 2), tolerance=5)


@pytest.mark.parametrize("standard, format, name", [
    ("pal", "576i50", "a.tbc"), ("ntsc", "480i59.94", "a.cvbs"), ("ntsc-j", "480i59.94", "a.tbc"),
    ("ntsc-j", "480i59.94", "a.ntsc-j.cvbs")])
def test_a_waveform_is_a_source(studio, standard, format, name):
    studio.render(show(standard, "bars:ebu", to=name), 3, "2 program black")
    planes = decode(studio, name, format, 4)
    assert_decoded_bars([plane[[0, 1, 3]] for plane in planes], tolerance=2)
    assert np.abs(planes[0][2, 40:-40, 20:-20] - 64).max() <= 1


@pytest.mark.parametrize("standard, format, packet, peak", [
    ("pal", "576i50", slice(445, 495), 0.3), ("ntsc", "480i59.94", slice(367, 396), 0.25)])
def test_the_comb_keeps_fine_detail_out_of_colour(studio, standard, format, packet, peak):
    """On the packet of the multiburst that is nearest to the subcarrier."""
    encode(studio, standard, "test:multiburst")
    y, cb, cr = (plane[0, 200] for plane in decode(studio, "out.cvbs", format))
    assert y[packet].std() * 2 ** 0.5 == pytest.approx(876 * peak, rel=0.05)
    assert np.abs(np.c_[cb, cr].repeat(2, axis=0)[packet] - 512).max() <= 4


def test_a_cut_off_source_is_named_and_played(studio, clean):
    save(studio, np.tile(sum(clean), 2)[:900000])
    result = studio.render("[studio]\nformat = 64x36p25\n[source a]\ninput = in.cvbs\n", 1)
    assert "in.cvbs: cut off" in result.stderr


def test_a_source_with_no_sync_is_named(studio):
    (studio / "a.cvbs").write_bytes(bytes(100000))
    result = studio.render("[source a]\ninput = a.cvbs\n", 1, status=2)
    assert "show.ini:2:" in result.stderr and "no sync" in result.stderr


def test_flash_and_beep_coincide(studio):
    studio.render("[studio]\nformat = 64x36p25\n[source a]\ninput = test:lip-sync\n"
                  "[output p]\nto = a.y4m\nfrom = a\n[output s]\nto = a.wav\nfrom = a\n", 27)
    assert list(np.flatnonzero(read_planes(studio / "a.y4m")[0][:, 9, 9] > 128)) == [0, 25]
    loudness = read_sound(studio / "a.wav")[:, 0].reshape(27, 1920).std(axis=1)
    assert list(np.flatnonzero(loudness > 0.01)) == [0, 25]
