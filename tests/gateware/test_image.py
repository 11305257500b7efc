"""An image is refused, or is built with all that it claims."""

from dataclasses import replace
from random import Random

import pytest
from amaranth.hdl import Fragment
from monoscope.gateware.control.identity import FEATURES, Identity
from monoscope.gateware.image import Image
from monoscope.gateware.instrument import Instrument
from monoscope.gateware.output_mode import LADDERS, OUTPUTS, PORTS
from monoscope.gateware.registers import SettingError
from monoscope.gateware.settings import Settings
from monoscope.gateware.standards import STANDARDS
from monoscope.gateware.text.lettering import Lettering


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"nicam": True}, "nicam .*; add sound=True"),
        ({"genlock": True}, "genlock .*; add sound=True"),
        ({"outputs": ("svideo",)}, "svideo.*; use .* cvbs, yc"),
        ({"outputs": ()}, "outputs cannot be"),
        ({"outputs": ("sif",)}, "add sound=True"),
        ({"outputs": ("if",)}, "add fast_dac=True"),
        ({"standards": "pal"}, "use a tuple"),
        ({"standards": ("pal", "mac")}, "d2mac"),
        ({"standards": ("d2mac",), "outputs": ("yc",)}, "MAC is sent on cvbs"),
        ({"standards": ("d2mac",), "outputs": ("cvbs", "rgb")}, "add an analogue standard"),
        ({"standards": ("d2mac",), "logic_pins": True}, "add an analogue standard"),
        ({"teletext_bytes": -1}, "use 0 to 65536"),
        ({"picture_bits": 100}, "use 16384 to"),
        ({"picture_bits": 2e5}, "use a whole number"),
        ({"sound": "nicam"}, "use True or False"),
    ],
    ids=str,
)
def test_what_cannot_be_built_is_refused_with_the_remedy(given, words):
    with pytest.raises(SettingError, match=words):
        Image(**given)


@pytest.mark.parametrize(
    "given",
    [
        {"fast_dac": True},
        {"sound": 1, "inset": 0},
        {"standards": ("d2mac",), "outputs": ("cvbs", "yc", "rf"), "genlock": True},
        {"standards": ("405",), "teletext_bytes": 2048},
    ],
    ids=str,
)
def test_a_feature_that_is_merely_of_no_use_is_built(given):
    image = Image(**{"standards": ("pal",), **given})
    design = Instrument(image, Settings(standard=image.standards[0]))
    assert "OutputStage" in set(parts(Fragment.get(design, None)))


def test_what_is_missing_is_named_as_settings_and_still_as_flags():
    image = Image(text=False, lettering=Lettering(columns=40))
    settings = Settings(sound="mono", text_page="40", send_teletext=True)
    assert list(map(str, image.missing(settings))) == ["sound=mono", "text_page=40", "teletext"]
    assert image.lacks(settings) == ["--sound mono", "--text-page 40", "--teletext"]


def draw(random):
    return {
        "standards": tuple(random.sample(list(STANDARDS), random.choice((1, 1, 2, 3)))),
        "outputs": tuple(random.sample((*OUTPUTS, "cvbs", "svideo"), random.choice((1, 2, 3)))),
        "teletext_bytes": random.choice((0, 0, 0, -1, 100, 1281, 4096, 65536)),
        "picture_bits": random.choice((0, 0, 0, 8, 16384, 20001, 147_456)),
        "lettering": Lettering(columns=random.choice((0, 0, 40, 80))),
        **{name: random.random() < 0.5 for name in FEATURES},
    }


def parts(fragment):
    """The class of each component in an elaborated design."""
    yield from (type(origin).__name__ for origin in fragment.origins or ())
    for below, *_ in fragment.subfragments:
        yield from parts(below)


def first_built(random):
    """The first of a series of random images that is not refused, and its design."""
    while True:
        try:
            image = Image(**draw(random))
            design = Instrument(image, Settings(standard=image.standards[0]))
            return image, design, set(parts(Fragment.get(design, None)))
        except SettingError as error:
            cause, _, remedy = str(error).partition("; ")
            assert cause and remedy and "\n" not in str(error)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 60))]
)
def test_any_image_is_refused_or_elaborates_with_its_features(seed):
    image, design, built = first_built(Random(seed))
    outputs, pins = set(image.outputs), set(design.signature.members)
    claims = {
        "Pilot": image.sound,
        "NicamFramer": image.nicam,
        "Genlock": image.genlock,
        "BlankingInterval": image.teletext_bytes,
        "Bitmap": image.picture_bits,
        "Inset": image.inset,
        "PatternGenerator": image.patterns or image.inset,
        "LogicPins": image.logic_pins or "rgb" in outputs,
        "ComponentMatrix": outputs & {"rgb", "ypbpr"},
        "RfModulator": outputs & {"if", "rf"},
        "Equaliser": image.droop_correction or outputs & {"if", "rf"},
        "MacEncoder": image.mac,
        "Composite": image.composite,
    }
    assert built & set(claims) == {name for name, claimed in claims.items() if claimed}
    assert ("dac_fast" in pins) == (image.fast_dac and bool(outputs & {"if", "rf"}))
    assert len(pins & set(PORTS)) == max(len(LADDERS[output]) for output in outputs)


def test_a_board_is_believed_whatever_features_it_reports():
    random = Random(0)
    for _ in range(200):
        block = bytearray(Identity(Image()).encode())
        # Standards, outputs and features, and then the sizes of two memories.
        block[4:9], block[10:16] = random.randbytes(5), random.randbytes(6)
        image = Identity.decode(bytes(block)).image
        assert replace(image, captions="Hi").teletext_bytes == int.from_bytes(
            block[10:13], "little"
        )
        lacking = image.lacks(Settings(sound="nicam"))
        assert ("--sound nicam" not in lacking) == (image.sound and image.nicam)
