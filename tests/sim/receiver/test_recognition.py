"""SMPTE bars and circle cards are found by their content, in signals that hacktv makes from the
pictures of others; and no other picture is taken for them."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import cbook
from monoscope.sim.receiver import receive
from monoscope.sim.receiver.patterns import picture_sections
from PIL import Image

from tests.gateware.picture.watching import watched
from tests.judges import hacktv, program

RATE = 27_000_000  # hacktv's NTSC needs an even number of samples in a line
HUES = 191 * np.array([[1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1]])
SYSTEM_I = (1.5, 2.5, 3.5, 4.0, 4.5, 5.25)
long = pytest.mark.long


def card(gratings=SYSTEM_I, heights=(0.7,) * 6, hues=HUES, radius=0.4, centre=0.51):
    """Not the generator's: smaller, off centre, and with six gratings right across the circle."""
    across, down = np.meshgrid((np.arange(1404) + 0.5) / 1404, (np.arange(576) + 0.5) / 576)
    x, y = (across - centre) * 4 / 3 / radius, (down - 0.48) / radius
    sixth, disc = np.clip((x + 1) * 3, 0, 5).astype(int), np.hypot(x, y) < 1
    sines = np.sin(2 * np.pi * np.take(gratings, sixth) * 52 * across) * np.take(heights, sixth)
    grey = np.where(disc, 255 * (abs(y) > 0.6), np.where(x % 0.2 < 0.01, 255, 110))
    grey = np.where(disc & (y > 0.1) & (y < 0.4), 127.5 * (1 + sines), grey)
    return np.where((disc & (y > -0.4) & (y < -0.1))[..., None], hues[sixth], grey[..., None])


@pytest.fixture
def played(tmp_path):
    """hacktv's signal of an array, a picture file or one of ffmpeg's sources."""

    def played(picture, mode="pal"):
        still, film = tmp_path / "still.png", tmp_path / "film.nut"
        if isinstance(picture, np.ndarray):
            Image.fromarray(picture.round().astype(np.uint8)).save(still)
            source = ["-loop", "1", "-i", still]
        else:
            source = ["-f", "lavfi", "-i", f"{picture}=size=768x576"]
        options = ["-frames:v", "6", "-vf", "setdar=4/3", "-c:v", "rawvideo", "-pix_fmt", "rgb24"]
        subprocess.run([program("ffmpeg"), "-v", "error", *source, *options, film], check=True)
        recording = hacktv(mode, frames=2.05, rate=RATE, source=f"ffmpeg:{film}")
        return replace(recording, samples=recording.samples[len(recording) * 47 // 100 :])

    return played


def found(recording):
    return {section.title: section for section in picture_sections(watched(recording), None)}


def failed(section):
    return [check.name for check in section.measurements if check.failed]


@pytest.mark.parametrize("mode", ["pal", "ntsc", pytest.param("secam", marks=long)])
def test_ffmpegs_smpte_bars_pass(played, mode):
    section = receive(played("smptebars", mode))["SMPTE bars"]
    assert section.passed and len(section.measurements) == 3, section.measurements
    assert float(section.facts["White patch"].split()[0]) == pytest.approx(100, abs=2)


def test_smpte_bars_with_every_hue_opposite_are_found_and_fail(played):
    recording = played("smptebars")
    lines = recording.samples.copy()
    clock = (np.arange(len(lines)) - watched(recording).lock.starts[0]) % 1728 / RATE
    lines[(clock > 5.2e-6) & (clock < 8.4e-6) & (lines > -8000)] *= -1  # the burst
    section = found(replace(recording, samples=lines))["SMPTE bars"]
    assert failed(section) == ["Hue error"]
    assert abs(section["Hue error"].value) == pytest.approx(180, abs=3)


def test_a_card_of_another_geometry_passes(played):
    section = found(played(card()))["Circle card"]
    assert section.passed, section.measurements
    megahertz = [float(grating.split()[0]) for grating in section.facts["Gratings"].split(", ")]
    assert megahertz == pytest.approx(SYSTEM_I, rel=0.03)


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"heights": (0.7, 0.7, 0.6, 0.5, 0.4, 0.3)}, "Grating response error"),
        ({"hues": (HUES + (HUES @ (0.299, 0.587, 0.114))[:, None]) / 2}, "Chroma gain error"),
        pytest.param({"heights": (0.7, 0.7, 0, 0, 0, 0)}, "Grating response error", marks=long),
    ],
)
def test_a_faulty_card_is_found_and_fails(played, changes, check):
    assert failed(found(played(card(**changes)))["Circle card"]) == [check]


@pytest.mark.parametrize(
    "picture",
    [
        "photograph",
        "pal75bars",
        "card without gratings",
        *(pytest.param(source, marks=long) for source in ("smptehdbars", "testsrc2", "mandelbrot")),
    ],
)
def test_other_pictures_are_taken_for_neither(played, picture):
    if picture == "photograph":
        picture = np.asarray(Image.open(cbook.get_sample_data("grace_hopper.jpg")))
    elif picture == "card without gratings":
        picture = card(heights=(0,) * 6)
    recording = played(picture)
    assert watched(recording).frame.y[100:300].std() > 0.1
    assert not found(recording)


def test_hacktvs_own_bars_are_taken_for_neither():
    assert not found(hacktv("pal", frames=1.05, rate=RATE))
