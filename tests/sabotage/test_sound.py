"""Each feature of the sound is impaired in turn, and exactly the checks that should notice fail.

A row is what is asked for, what is sent in its place, and the checks that fail. What is sent is
the gateware's own signal, made with other settings or from other audio, or altered afterwards.
"""

import functools
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import ICEBREAKER
from monoscope.scripts.rig.expected import expected
from monoscope.scripts.rig.i2s import I2sStimulus
from monoscope.scripts.rig.sources import Sources
from monoscope.sim.receiver.limits.case import Case
from monoscope.sim.receiver.limits.sound import sound_limits
from monoscope.sim.receiver.limits.sound_noise import Fm
from monoscope.sim.receiver.mac import receive_mac
from monoscope.sim.receiver.sound import receive_sound
from monoscope.sim.receiver.sound.audio import compare_audio
from monoscope.sim.receiver.sound.expected import ExpectedAudio
from monoscope.sim.receiver.sound.programme import in_mode
from monoscope.sim.record import Recorder
from monoscope.sim.recording import Recording
from scipy import fft, signal

from tests.gateware.sound.bench import due, record

SECONDS = 0.06
TIME = np.arange(8000)[:, None] / 32_000
TONES = 0.6 * np.sin(2 * np.pi * TIME * [1000, 400])
NOISE = np.random.default_rng(0).uniform(-0.1, 0.1, TONES.shape)
MUSIC = signal.sosfilt(signal.butter(4, 300, "high", fs=32_000, output="sos"), NOISE, axis=0)

#: What may be played on the I2S input.
FILES = {
    "tones": TONES,
    "noise": NOISE,
    "square": 0.47 * np.sign(TONES),
    "hiss": TONES + NOISE / 20,
    "hum": TONES + 0.004 * np.sin(2 * np.pi * TIME * 100),
    "distorted": TONES + 0.006 * (TONES**2 - 0.18),
    "leaking": TONES + [0, 0.002] * TONES[:, :1],
    "gap": TONES * (abs(TIME - 0.008) > 0.0005),
    "right inverted": TONES * [1, -1],
    "antiphase": TONES[:, :1] * [1, -1],
    "music": MUSIC,
    "music swapped": MUSIC[:, ::-1],
    "music inverted": MUSIC * [1, -1],
    "music late": np.roll(MUSIC, 1600, axis=0),
    "music quiet": MUSIC * 0.95,
    "music dull": signal.lfilter([0.95, 0.05], 1, MUSIC, axis=0) * 1.05,
    "music clipped": MUSIC.clip(-0.1, 0.1),
}


def checks_of(names, figures):
    return {f"{name} {figure}" for name in names.split(", ") for figure in figures.split(", ")}


class Among(frozenset):
    """These checks fail, and the fault is so gross that others may."""

    __hash__ = frozenset.__hash__

    def __eq__(self, failed):
        return self <= failed


MODE, SYSTEM = "Sound as set", "Sound system as set"
PAIR, DUAL, MONO = "Left, Right", "A, B", "Mono, Carrier 2"
GONE, GONE_TOO = "tone, level, SINAD", "tone, level, second tone, second level, SINAD"
NOT_THE_FILE = Among(checks_of(PAIR, "is the file's, SINAD"))
SWAPPED = dict(left_frequency=400, right_frequency=1000)
SILENT = dict(sound_source="silence")
STEREO, NICAM = dict(sound="stereo"), dict(sound="nicam")
AM = dict(sound="mono", system="l")
PLAYED = dict(sound="stereo", file="music")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audio")
    for name, samples in FILES.items():
        soundfile.write(folder / f"{name}.wav", samples, 32_000)
    return {None: None} | {name: folder / f"{name}.wav" for name in FILES}


def unpacked(files, file=None, **settings):
    """The file to play, and the settings."""
    return files[file], settings | ({"sound_source": "i2s"} if file else {})


@functools.cache
def _carriers(path, **settings):
    return record(SECONDS, stimulus=path and I2sStimulus(path, SAMPLE_RATE), **settings)


def carriers(files, band=None, trim=0, **sent):
    """A `band` is two frequencies, and changes to what is sent between them; None is nothing."""
    path, settings = unpacked(files, **sent)
    samples = _carriers(path, **settings).samples
    if band:
        low, high, changes = band
        span = slice(round(low * SECONDS), round(high * SECONDS))
        spectrum = fft.rfft(samples)
        spectrum[span] = 0
        if changes:
            spectrum[span] = fft.rfft(carriers(files, **sent | changes).samples)[span]
        samples = fft.irfft(spectrum)
    return Recording(samples, SAMPLE_RATE * (1 + trim))


def failing(sections):
    found = [figure for section in sections for figure in section.measurements]
    assert all(figure.result for figure in found)
    return {figure.name for figure in found if figure.failed}


def rows(table):
    return [pytest.param(*row, id=name) for name, row in table.items()]


FIRST, SECOND = (5.3e6, 5.62e6), (5.62e6, 6.2e6)
CARRIERS = {
    "stereo": (STEREO, {}, set()),
    "stereo removed": (STEREO, dict(sound="off"), {MODE}),
    "stereo not asked for": (dict(sound="off"), STEREO, {MODE}),
    "stereo muted": (STEREO, SILENT, checks_of(PAIR, GONE)),
    "right muted": (STEREO, dict(right_level=0), checks_of("Right", GONE)),
    "channels swapped": (STEREO, SWAPPED, checks_of(PAIR, "tone")),
    "tone 1 Hz high": (STEREO, dict(left_frequency=1001), {"Left tone"}),
    "level 0.3 dB low": (STEREO, dict(right_level=58), {"Right level"}),
    "tones from I2S": (STEREO, dict(file="tones"), set()),
    "noise": (STEREO, dict(file="noise"), checks_of(PAIR, GONE)),
    "square waves": (STEREO, dict(file="square"), checks_of(PAIR, "SINAD, distortion")),
    "hiss": (STEREO, dict(file="hiss"), checks_of(PAIR, "SINAD")),
    "hum": (STEREO, dict(file="hum"), checks_of(PAIR, "SINAD")),
    "gap of 1 ms": (STEREO, dict(file="gap"), checks_of(PAIR, "SINAD")),
    "second harmonic": (STEREO, dict(file="distorted"), checks_of(PAIR, "distortion")),
    "left leaks": (STEREO, dict(file="leaking"), {"Separation, Left into Right"}),
    "one side inverted": (
        STEREO | dict(right_frequency=1000),
        dict(file="antiphase"),
        {"Left in phase with the other side"},
    ),
    "carrier 2 inverted": (
        STEREO,
        dict(file="tones", band=(*SECOND, dict(file="right inverted"))),
        checks_of("Left", GONE),
    ),
    "carrier 2 removed": (STEREO, dict(band=(*SECOND, None)), {MODE, SYSTEM}),
    "carriers 2 ppm high": (
        STEREO,
        dict(trim=2e-6),
        checks_of("Carrier 1, Carrier 2", "frequency error") | {"Pilot against line rate"},
    ),
    "mono for stereo": (STEREO, dict(sound="mono"), {MODE}),
    "dual for stereo": (STEREO, dict(sound="dual"), {MODE}),
    "system D for G": (STEREO, dict(system="d"), {SYSTEM}),
    "another carrier 2": (STEREO | dict(system="dk2"), dict(system="d"), {SYSTEM}),
    "silence": (STEREO | SILENT, {}, set()),
    "tones for silence": (STEREO | SILENT, dict(sound_source="tones"), checks_of(PAIR, "silence")),
    "dual": (dict(sound="dual"), {}, set()),
    "dual swapped": (dict(sound="dual"), SWAPPED, checks_of(DUAL, "tone")),
    "A leaks": (dict(sound="dual"), dict(file="leaking"), {"Crosstalk rejection, A into B"}),
    "mono": (dict(sound="mono"), {}, set()),
    "mono without right": (
        dict(sound="mono"),
        dict(right_level=0),
        checks_of(MONO, "second tone, second level"),
    ),
    "mono's carrier 2 muted": (
        dict(sound="mono"),
        dict(band=(*SECOND, SILENT)),
        checks_of("Carrier 2", GONE_TOO),
    ),
    "AM": (AM, {}, set()),
    "AM silence": (AM | SILENT, {}, set()),
    "AM muted": (AM, SILENT, checks_of("Mono", GONE_TOO)),
    "AM shallow": (AM, dict(left_level=55), {"Mono level"}),
    "AM hiss": (AM, dict(file="hiss"), {"Mono SINAD"}),
    "FM for AM": (AM, dict(system="d", band=(6.1e6, 6.38e6, None)), {SYSTEM}),
    "NICAM": (NICAM, {}, set()),
    "NICAM removed": (NICAM, dict(band=(*SECOND, None)), {MODE, SYSTEM}),
    "NICAM dual for stereo": (NICAM, dict(sound="nicam-dual"), {MODE}),
    "NICAM swapped": (NICAM, SWAPPED, checks_of(PAIR, "tone")),
    "NICAM muted": (NICAM, dict(band=(5.59e6, 6.2e6, SILENT)), checks_of(PAIR, GONE)),
    "NICAM's FM muted": (
        NICAM,
        dict(band=(5.3e6, 5.59e6, SILENT)),
        checks_of("Analogue", GONE_TOO),
    ),
    "NICAM's FM removed": (NICAM, dict(band=(5.3e6, 5.59e6, None)), Among({MODE})),
    "NICAM weak": (
        NICAM,
        dict(band=(5.59e6, 6.2e6, dict(system="l"))),
        {"NICAM level below carrier 1"},
    ),
    "file": (PLAYED, {}, set()),
    "file in NICAM": (PLAYED | NICAM, {}, set()),
    "file in AM": (PLAYED | AM, {}, set()),
    "file muted": (PLAYED, dict(file=None) | SILENT, NOT_THE_FILE),
    "tones for file": (PLAYED, dict(file=None), NOT_THE_FILE),
    "file swapped": (PLAYED, dict(file="music swapped"), NOT_THE_FILE),
    "file inverted": (PLAYED, dict(file="music inverted"), {"Right is the file's"}),
    "file 50 ms late": (PLAYED, dict(file="music late"), NOT_THE_FILE),
    "file quiet": (PLAYED, dict(file="music quiet"), checks_of(PAIR, "level against the file")),
    "file dull": (PLAYED, dict(file="music dull"), checks_of(PAIR, "response")),
    "file clipped": (PLAYED, dict(file="music clipped"), checks_of(PAIR, "SINAD")),
}


@pytest.mark.parametrize(("asked", "sent", "fails"), rows(CARRIERS))
def test_carriers(files, asked, sent, fails):
    path, settings = unpacked(files, **asked)
    received = receive_sound(carriers(files, **asked | sent), None, due(path, **settings))
    assert fails == failing(received.sections)


@pytest.mark.parametrize("asked", [dict(sound_carriers=False), dict(output="yc")], ids=str)
def test_sound_on_the_pins_is_not_judged_and_has_no_carriers(files, asked):
    pins = due(**STEREO, **asked)
    [quiet] = receive_sound(carriers(files, sound="off"), None, pins).sections
    assert [figure.result for figure in quiet.measurements] == ["not judged"]
    assert failing(receive_sound(carriers(files, **STEREO), None, pins).sections) == {MODE}


SECOND_SERVICE = dict(mac_second_sound="stereo")
MAC = {
    "stereo": ({}, {}, set()),
    "removed": ({}, dict(sound="off"), {"Sound is stereo"}),
    "not asked for": (dict(sound="off"), STEREO, {"Sound is off"}),
    "muted": ({}, SILENT, checks_of(PAIR, GONE)),
    "swapped": ({}, SWAPPED, checks_of(PAIR, "tone")),
    "another coding": (
        dict(mac_coding="linear"),
        dict(mac_coding="companded"),
        {"Sound coding is linear"},
    ),
    "dual": (dict(sound="dual"), {}, set()),
    "dual for mono": (
        dict(sound="mono"),
        dict(sound="dual"),
        Among({"Second sound service is off", "A second tone"}),
    ),
    "second service": (SECOND_SERVICE, {}, set()),
    "second service removed": (
        SECOND_SERVICE,
        dict(mac_second_sound="off"),
        {"Second sound service is stereo"},
    ),
    "second service not asked for": ({}, SECOND_SERVICE, {"Second sound service is off"}),
    "second service's coding": (
        dict(sound="dual", mac_second_coding="linear-2"),
        dict(mac_second_coding="same"),
        {"Second sound coding is linear-2"},
    ),
    "file": (dict(file="music"), {}, set()),
    "file swapped": (dict(file="music"), dict(file="music swapped"), NOT_THE_FILE),
}


@functools.cache
def _mac(settings, path):
    stimulus = path and I2sStimulus(path, SAMPLE_RATE)
    return _mac_recorder().record(settings, 1.5, stimulus=stimulus)


@functools.cache
def _mac_recorder():
    return Recorder(ICEBREAKER.image("mac"))


@pytest.mark.parametrize(("asked", "sent", "fails"), rows(MAC))
def test_mac(files, asked, sent, fails):
    def given(changes):
        path, settings = unpacked(files, **changes)
        return Settings(standard="d2mac", pattern="black", **settings), path

    settings, path = given(asked)
    wanted = expected(ICEBREAKER.image("mac"), settings, 8, Sources(audio=path))
    checks = [
        replace(section, measurements=[m for m in section.measurements if "ound " in m.name])
        if section.title != "MAC sound"
        else section
        for section in receive_mac(_mac(*given(asked | sent)), wanted).sections
    ]
    assert fails == failing(checks)
    assert not any(figure.not_judged for section in checks for figure in section.measurements)


# The sweep and the identification last 2 s, so they are impaired as audio.
LONG_TIME = np.arange(67_200)[:, None] / 32_000


def sweep(period=2.048, top=15_000, loss=0.0):
    hertz = np.minimum(15_000 * (LONG_TIME % period / period) ** 3, top)
    gain = 0.6 / 8 * 10 ** (-loss * hertz / 12e3 / 20)
    return gain * np.sin(2 * np.pi * np.cumsum(hertz, axis=0) / 32_000) * [1, 1]


def beeps(left=(0, 1), right=(3, 5), frequencies=(1000, 400)):
    eighth = (LONG_TIME[:, 0] + 0.7) // 0.256 % 8
    gates = np.stack([np.isin(eighth, left), np.isin(eighth, right)], axis=1)
    return 0.6 * gates * np.sin(2 * np.pi * LONG_TIME * frequencies)


def hiss(rms):
    return np.random.default_rng(1).normal(0, rms, (len(LONG_TIME), 2))


NO_SWEEP = "sweep from, sweep to, sweep period, level, response, SINAD"
PHASE, IDENT = "Left in phase with the other side", "Left and Right identification as set"
LONG = {
    "sweep": ("sweep", sweep(), set()),
    "sweep muted": ("sweep", sweep() * [1, 0], checks_of("Right", NO_SWEEP) | {PHASE}),
    "sweep reversed": ("sweep", sweep()[::-1], checks_of(PAIR, NO_SWEEP)),
    "sweep inverted": ("sweep", sweep() * [1, -1], {PHASE}),
    "sweep fast": ("sweep", sweep(period=2), checks_of(PAIR, "sweep period")),
    "sweep cut short": ("sweep", sweep(top=10_000), checks_of(PAIR, "sweep to")),
    "sweep dull": ("sweep", sweep(loss=0.3), checks_of(PAIR, "response")),
    "sweep quiet": ("sweep", sweep() * 0.95, checks_of(PAIR, "level")),
    "sweep with hiss": ("sweep", sweep() + hiss(0.002), checks_of(PAIR, "SINAD")),
    "ident": ("ident", beeps(), set()),
    "ident muted": ("ident", 0 * beeps(), checks_of(PAIR, GONE) | {IDENT}),
    "ident swapped": ("ident", beeps()[:, ::-1], checks_of(PAIR, GONE + ", silence") | {IDENT}),
    "ident's pitches swapped": ("ident", beeps(frequencies=(400, 1000)), checks_of(PAIR, "tone")),
    "a beep removed": ("ident", beeps(right=(3,)), checks_of("Right", GONE) | {IDENT}),
    "a beep shifted": (
        "ident",
        beeps(right=(3, 6)),
        checks_of("Right", GONE + ", silence") | {IDENT},
    ),
    "steady tones for ident": (
        "ident",
        beeps(range(8), range(8)),
        checks_of(PAIR, "silence") | {IDENT},
    ),
}


@pytest.mark.parametrize(("source", "audio", "fails"), rows(LONG))
def test_sweep_and_identification(source, audio, fails):
    programme = in_mode("stereo", audio + hiss(1e-5), [Fm(), Fm()])
    found = compare_audio(programme, ExpectedAudio(source=source), sound_limits(Case()))
    assert {figure.name for figure in found if figure.failed} == fails
    assert fails or all(figure.result == "pass" for figure in found)


@pytest.mark.long
@pytest.mark.parametrize(
    ("system", "sound", "source", "known"),
    [
        ("g", "stereo", "ident", set()),
        ("l", "nicam", "sweep", set()),
        # In the last pause, the carriers come to rest 6 and 7 Hz low.
        ("g", "mono", "ident", checks_of("Carrier 1, Carrier 2", "frequency error")),
    ],
)
def test_the_length_that_is_asked_for_settles_the_gateware(system, sound, source, known):
    settings = dict(system=system, sound=sound, sound_source=source)
    [short] = receive_sound(record(SECONDS, **settings), None, due(**settings)).sections
    assert not failing([short])
    needed = max(figure.not_judged.seconds for figure in short.measurements if figure.not_judged)
    [whole] = receive_sound(record(needed + 0.005, **settings), None, due(**settings)).sections
    assert failing([whole]) == known
    assert not any(figure.not_judged for figure in whole.measurements)
