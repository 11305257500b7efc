"""`monoscope gallery`."""

import argparse
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ...gateware.picture.patterns.catalogue import PATTERNS
from ...gateware.settings import Settings
from ...gateware.text.lettering import Lettering
from ...platforms.boards import ICEBREAKER
from ..writers.markdown import table
from ..writers.staging import staged

_CARD = {"text_date": True, "text_time": True}
#: Further views of the card: the file's name, what it shows, and its settings.
_CARDS = {
    "testcard-wide": ("The card in 16:9", {"aspect": "16:9"}),
    "testcard-secam": ("The card in SECAM, which has lower gratings", {"standard": "secam"}),
    "testcard-ntsc": ("The card in NTSC", {"standard": "ntsc"}),
    "testcard-405": ("The card on 405 lines", {"standard": "405"}),
}
_PICTURES = {
    **{name: (pattern.purpose, {"pattern": name}) for name, pattern in PATTERNS.items()},
    **_CARDS,
}
del _PICTURES["sawtooth"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("gallery"), metavar="DIR", help="default: gallery"
    )


def index() -> str:
    """The gallery's page, in Markdown."""
    lines = [
        "# Gallery",
        "",
        "Each picture is decoded by the receiver from the simulated codes of an 8-bit DAC, in PAL",
        "unless it says otherwise. `monoscope gallery --out docs/gallery` makes this page.",
        "",
    ]
    rows = []
    for name, (purpose, settings) in _PICTURES.items():
        picture = f'<a href="{name}.jpg"><img src="{name}.jpg" width="192" alt="{name}"></a>'
        rows.append([picture, f"`{settings.get('pattern', 'testcard')}`", purpose])
    rows.append(["", "`sawtooth`", PATTERNS["sawtooth"].purpose])
    return "\n".join([*lines, table(["Picture", "`--pattern`", "What it is for"], rows)])


def run(args: argparse.Namespace) -> int:
    from PIL import Image
    from tqdm import tqdm

    from ...sim.receiver.lock import lock_to
    from ...sim.receiver.picture import decode
    from ...sim.receiver.video import tune
    from ...sim.record import Recorder

    names = Lettering(names=("MONOSCOPE", "Test card"))
    recorder = Recorder(
        replace(ICEBREAKER.image(), lettering=names, clock_start=datetime(2030, 1, 31, 12))
    )
    with staged(args.out, ["README.md", *(f"{name}.jpg" for name in _PICTURES)]) as folder:
        for name, (_, given) in tqdm(_PICTURES.items(), unit=" pictures", disable=None):
            text = (
                _CARD if name.startswith("testcard") else {"text_upper": False, "text_lower": False}
            )
            settings = Settings(level=75, **given, **text)  # pyright: ignore[reportArgumentType]
            frame = decode(tune(lock_to(recorder.record(settings, 1)), settings.standard))
            picture = Image.fromarray(frame.picture(settings.wide))
            picture.save(folder / f"{name}.jpg", quality=85, subsampling=0, optimize=True)
        (folder / "README.md").write_text(index(), encoding="utf-8")
    print(f"Wrote {len(_PICTURES)} pictures and README.md in {args.out}")
    return 0
