"""One press of `sample`, judged against the true composite and against FFmpeg's best."""
import functools
import itertools

import numpy as np
import pytest

from support import media, pictures, plates

GREEN, BLUE = (0.12, 0.68, 0.25), (0.1, 0.25, 0.78)
SIZE = (plates.WIDTH, plates.HEIGHT)
SOURCES = {"plate": "plate.y4m", "scenery": "scenery.y4m"}
KEYED = "program scenery; me1.key1 fill plate; me1.key1 on yes;"


@functools.cache
def subject():
    return plates.subject(np.random.default_rng(1))


def shoot(studio, colour, sampling="422", shade=1, name="plate"):
    """Writes the plate and the scenery, and returns the true composite."""
    foreground, alpha = subject()
    grain = np.random.default_rng(2).normal(0, 0.01, foreground.shape)
    plates.write(studio / f"{name}.y4m",
                 foreground + (1 - alpha) * plates.backing(colour) * shade + grain, sampling)
    plates.write(studio / "scenery.y4m", plates.scenery())
    return plates.sample(foreground + (1 - alpha) * plates.scenery())


def errors(planes, truth):
    """RMS over all samples, in 10-bit codes, for each frame."""
    squares = sum(((got - wanted) ** 2).sum((1, 2)) for got, wanted in zip(planes, truth))
    return np.sqrt(squares / sum(plane.size for plane in truth))


def best_of_ffmpeg(studio, colour, truth):
    """Sweeps the key, and then the despill on the best key."""
    # Its key colour is read as full range, so give it one that lands on the plate's own chroma.
    y, cb, cr = (np.median(plane[:, :, :20]) for plane in media.read_planes(studio / "plate.y4m"))
    keys = [f"chromakey=0x{int(y):02x}{int(cb):02x}{int(cr):02x}:{similarity}:{blend}:yuv=1"
            for similarity in (0.01, 0.02, 0.035, 0.05, 0.07, 0.1, 0.14)
            for blend in (0.02, 0.06, 0.1, 0.14, 0.18, 0.24)]
    kind = "type=green" if colour == GREEN else "type=blue:green=0:blue=-1"
    despills = ["null"] + [f"despill={kind}:mix={mix}:expand={expand}"
                           for mix, expand in itertools.product((0, 0.3, 0.5, 0.7, 1), (0, 0.2))]

    def sweep(chains):
        count = len(chains)
        graph = (f"[0]split={count}" + "".join(f"[p{i}]" for i in range(count)) +
                 f";[1]split={count}" + "".join(f"[s{i}]" for i in range(count)) +
                 "".join(f";[p{i}]{chain}[k{i}];[s{i}][k{i}]overlay=format=yuv444[o{i}]"
                         for i, chain in enumerate(chains)) +
                 ";" + "".join(f"[o{i}]" for i in range(count)) + f"concat={count},setpts=N/25/TB")
        media.ffmpeg("-i", studio / "plate.y4m", "-i", studio / "scenery.y4m", "-filter_complex",
                     graph, "-pix_fmt", "yuv422p10le", "-strict", "-1", studio / "ffmpeg.y4m")
        found = errors(media.read_planes(studio / "ffmpeg.y4m"), truth)
        assert len(found) == count
        return found

    best_keys = [keys[i] for i in np.argsort(sweep([f"{key},{despills[5]}" for key in keys]))[:3]]
    return sweep([f"{key},{despill}" for key in best_keys for despill in despills]).min()


@pytest.mark.parametrize("colour, sampling", itertools.product([GREEN, BLUE], ["422", "420"]))
def test_one_press_beats_ffmpeg(studio, colour, sampling):
    truth = shoot(studio, colour, sampling)
    ours = errors(pictures.draw(studio, SOURCES, KEYED + "me1.key1 sample", size=SIZE), truth)[0]
    theirs = best_of_ffmpeg(studio, colour, truth)
    print(f"RMS error in 10-bit codes: {ours:.2f} against {theirs:.2f}, "
          f"a ratio of {ours / theirs:.2f}")
    assert ours <= 0.6 * theirs


def test_any_hue_is_found_and_each_source_keeps_its_own(studio):
    truth = shoot(studio, GREEN)
    shoot(studio, (0.1, 0.65, 0.7), name="cyan")
    out = pictures.draw(studio, {**SOURCES, "cyan": "cyan.y4m"}, KEYED + "me1.key1 sample;"
                        "1 me1.key1 fill cyan; 2 me1.key1 sample 0.03 0.1; 3 me1.key1 fill plate",
                        4, size=SIZE)
    green, unset, cyan, again = errors(out, truth)
    assert again == green and cyan < 2 * green and unset > 4 * green


def test_commands_that_follow_sample_in_its_frame_are_not_undone(studio):
    paths = ["green.chroma.colour", "green.chroma.clip", "me1.key1.type", "me1.key2.chroma.colour",
             "me1.key2.type"]
    pictures.draw(studio, {"green": "colour:#20c040", "blue": "colour:#2040c0"},
                  "me1.key1 fill green; me1.key1 sample; me1.key1 chroma.clip 0.4;"
                  "me1.key1 fill blue; me1.key2 fill blue; me1.key2 sample;"
                  "me1.key2 type dve;" + "".join(f"1 get {p};" for p in paths), 2)
    assert list(pictures.answers(studio).values()) == ["#20c040", "0.4", "chroma", "#2040c0", "dve"]


def test_a_subject_with_a_colour_near_the_backing_stays_solid(studio):
    plate = plates.backing(GREEN)
    plate[80:200, 100:200] = (0.1, 0.7, 0.7)
    plates.write(studio / "plate.y4m", plate)
    plates.write(studio / "scenery.y4m", plates.scenery())
    out = pictures.draw(studio, SOURCES, KEYED + "me1.key1 sample", size=SIZE)
    assert np.abs(out[0][0, 90:190, 110:190] - pictures.to_codes((0.1, 0.7, 0.7))[0]).max() < 12


def test_shadows_are_kept_or_cleared(studio):
    shade = np.ones((plates.HEIGHT, plates.WIDTH, 1))
    shade[20:60, 400:460] = 0.6
    truth = shoot(studio, GREEN, shade=shade)
    out = pictures.draw(studio, SOURCES, KEYED + "me1.key1 sample; 1 me1.key1 chroma.shadows 0", 2,
                        size=SIZE)
    kept, cleared = ((out[0] - 64) / (truth[0] - 64))[:, 25:55, 405:455].mean((1, 2))
    assert kept == pytest.approx(0.6, abs=0.06)
    assert cleared == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("picture", ["colour:#808080", "bars:100/0/75/0"])
def test_sample_without_a_backing_says_so_and_changes_nothing(studio, picture):
    mixer = studio.go_live(pictures.show({"plate": picture}, buses=()))
    mixer.ctl("me1.key1 fill plate")
    mixer.ctl("me1.key1 chroma.colour #123456")
    refusal = studio.crosspoint("ctl", "me1.key1 sample", status=1)
    assert "no backing" in refusal.stdout + refusal.stderr
    assert (mixer.get("me1.key1.chroma.colour"), mixer.get("me1.key1.type")) == ("#123456", "luma")
