"""The read-only registers, from which a host learns what it is talking to."""

import struct
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from ..formats import SAMPLE_RATE
from ..image import Image, ReportedImage
from ..output.calibration import TableFormat
from ..output.raw_codes import HOLD_BYTES
from ..output_mode import OUTPUTS
from ..standards import STANDARDS
from ..text.lettering import ROW_STRIDE, ROWS, Lettering
from ..timing.wall_clock import time_bytes
from ..vbi.caption_text import CAPTION_BYTES
from .protocol import VERSION, Space
from .register_map import END

MAGIC = b"M"
#: The switches of `Image`, from bit 0. Only ever add to the end.
FEATURES = (
    "sound",
    "nicam",
    "genlock",
    "inset",
    "patterns",
    "droop_correction",
    "logic_pins",
    "fast_dac",
    "text",
    "calibrated_dac",
)
#: The features share their word with `dac_bits`, which starts at this bit.
_WIDTH_BIT = 12
NAME_BYTES = 11

_FORMAT = struct.Struct(f"<cBBBHBHB3s3sI{NAME_BYTES}s")


@dataclass(frozen=True)
class Identity:
    """The features of a running `image`, without its contents.

    slots: how many images it can warm-boot.
    end: the first address past its settings, which differs between releases.
    dac_bits: the width of its ladders, or 0 if it does not say.
    """

    image: Image
    sample_rate: int = SAMPLE_RATE
    slots: int = 0
    end: int = END
    dac_bits: int = 0

    @property
    def memories(self) -> dict[Space, int]:
        """The bytes in each space that can be written, apart from the registers."""
        image = self.image
        sizes = {
            Space.CLOCK: len(time_bytes(image.clock_start)),
            Space.TEXT: ROWS * ROW_STRIDE,
            Space.PICTURE: image.picture_bits // 8,
            Space.TELETEXT: image.teletext_bytes,
            Space.CAPTIONS: CAPTION_BYTES * bool(image.teletext_bytes),
        }
        if image.calibrated_dac:
            sizes |= {Space.CALIBRATION: TableFormat(self.dac_bits).size, Space.HOLD: HOLD_BYTES}
        return {space: size for space, size in sizes.items() if size}

    def tells(self, image: Image) -> bool:
        """Whether `image` has this name and these features."""
        return replace(self, image=image).encode() == self.encode()

    def is_called(self, name: str) -> bool:
        return self.tells(replace(self.image, name=name))

    def encode(self) -> bytes:
        image = self.image
        features = _mask(FEATURES, [name for name in FEATURES if getattr(image, name)])
        return _FORMAT.pack(
            MAGIC,
            VERSION,
            self.end,
            self.slots,
            _mask(STANDARDS, image.standards),
            _mask(OUTPUTS, image.outputs),
            features | self.dac_bits << _WIDTH_BIT,
            image.lettering.columns,
            image.teletext_bytes.to_bytes(3, "little"),
            image.picture_bits.to_bytes(3, "little"),
            self.sample_rate,
            image.name.encode(),
        )

    @classmethod
    def decode(cls, block: bytes) -> "Identity":
        """From the registers of a board that speaks this `VERSION`, as far as they are known."""
        _, _, end, slots, *masks, columns, pages, bits, rate, name = _FORMAT.unpack_from(block)
        standards, outputs, features = (
            tuple(name for bit, name in enumerate(names) if mask >> bit & 1)
            for names, mask in zip((STANDARDS, OUTPUTS, FEATURES), masks, strict=True)
        )
        switches: dict = {name: name in features for name in FEATURES}
        image = ReportedImage(
            name=name.rstrip(b"\0").decode(errors="ignore"),
            standards=standards,
            outputs=outputs,
            lettering=Lettering(columns=columns),
            teletext_bytes=int.from_bytes(pages, "little"),
            picture_bits=int.from_bytes(bits, "little"),
            **switches,
        )
        return cls(image, rate, slots, end, dac_bits=masks[-1] >> _WIDTH_BIT)


def _mask(names: Iterable[str], present: Collection[str]) -> int:
    return sum(1 << bit for bit, name in enumerate(names) if name in present)
