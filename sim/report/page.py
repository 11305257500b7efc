"""Writes the picture, the sound and a report page that needs no other file."""

import base64
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

import jinja2
import soundfile
from PIL import Image

from ..receiver.reception import Reception
from .plots import drawn, instruments
from .text import limit_text, result_text, value_text, verdict, why_text


def write_report(
    reception: Reception, folder: Path, title: str, facts: Mapping[str, str] | None = None
) -> None:
    """Writes picture.png, report.html and, if there was sound, sound.wav into `folder`.

    `facts` are shown under the `title`, such as the settings that made the signal.
    """
    Image.fromarray(reception.picture).save(folder / "picture.png")
    if reception.audio is not None:
        with (folder / "sound.wav").open("wb") as file:
            audio = reception.audio.clip(-1, 1)
            soundfile.write(file, audio, reception.audio_rate, "PCM_16", format="WAV")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(
        value=value_text, limit=limit_text, result=result_text, address=_data_address, drawn=drawn
    )
    environment.filters["why"] = lambda measurement: why_text(measurement, reception)
    template = resources.files(__package__ or "").joinpath("report.html").read_text("utf-8")
    page = environment.from_string(template).render(
        title=title,
        facts=facts or {},
        reception=reception,
        verdict=verdict(reception),
        picture=(folder / "picture.png").read_bytes(),
        instruments=instruments(reception),
    )
    (folder / "report.html").write_text(page, "utf-8", errors="replace")


def _data_address(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
