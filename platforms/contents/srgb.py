"""Opens any picture file that Pillow knows as upright sRGB with transparency."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms, ImageOps, UnidentifiedImageError

from ...gateware.registers import SettingError

LARGEST_PIXELS = 120_000_000
#: Larger pictures are first shrunk to this, which is still finer than any raster.
_WORKING_SIZE = (1600, 1600)


@dataclass(frozen=True)
class Source:
    rgba: Image.Image
    size: tuple[int, int]  #: in the file, once upright
    notes: tuple[str, ...]  #: what was left out or assumed

    @property
    def aspect(self) -> float:
        return self.size[0] / self.size[1]


def open_picture(path: Path) -> Source:
    too_large = f"{path} has over {LARGEST_PIXELS // 10**6} million pixels; scale it down"
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            if image.width * image.height > LARGEST_PIXELS:
                raise SettingError(too_large)
            return _read(image)
    except SettingError:
        raise
    except Image.DecompressionBombError:
        raise SettingError(too_large) from None
    except UnidentifiedImageError:
        raise SettingError(f"{path} is not a picture that Pillow opens; save it as PNG") from None
    # Pillow's many decoders report damage with errors of every kind.
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise SettingError(f"cannot read {path}: {error.strerror}; check the name") from None
        raise SettingError(f"cannot decode {path}: {error}; save it again as PNG") from None


def _read(image: Image.Image) -> Source:
    notes = []
    if getattr(image, "is_animated", False):
        notes.append("only the first frame is used")
    profile = image.info.get("icc_profile")
    ImageOps.exif_transpose(image, in_place=True)
    size = image.size
    if image.mode.startswith(("I", "F")):
        image = _eight_bits(image, notes)
    if image.mode not in ("CMYK", "LAB"):
        grey = Image.getmodebase(image.mode) == "L"
        image = image.convert(("L" if grey else "RGB") + "A" * image.has_transparency_data)
    image.thumbnail(_WORKING_SIZE, Image.Resampling.LANCZOS)

    rgba = None
    if profile and image.mode != "LAB":
        try:
            colours = image.convert(image.mode.removesuffix("A"))
            srgb = ImageCms.createProfile("sRGB")
            rgba = ImageCms.profileToProfile(colours, io.BytesIO(profile), srgb, outputMode="RGB")  # pyright: ignore[reportArgumentType]
        except ImageCms.PyCMSError:
            notes.append("its colour profile cannot be used, so sRGB is assumed")
    rgba = rgba or image.convert("RGB")
    rgba.putalpha(image.getchannel("A") if image.mode in ("LA", "RGBA") else 255)
    return Source(rgba, size, tuple(notes))


def _eight_bits(image: Image.Image, notes: list[str]) -> Image.Image:
    """Scale grey of more than 8 bits down to 8. Pillow's own conversion would clip it."""
    samples = np.nan_to_num(np.asarray(image, np.float32), posinf=0, neginf=0)
    low, high = min(float(samples.min()), 0), float(samples.max())
    white = 1 if image.mode == "F" else 65535
    if low < 0 or high > white or (image.mode == "I" and high < 256):
        white = max(high, low + 1e-9)
        notes.append(f"its values from {low:g} to {white:g} became black to white")
    else:
        notes.append("its grey was cut to 8 bits")
    grey = Image.fromarray(np.rint((samples - low) * (255 / (white - low))).astype(np.uint8))
    if "transparency" in image.info:
        grey.putalpha(Image.fromarray(samples != image.info["transparency"]))
    return grey
