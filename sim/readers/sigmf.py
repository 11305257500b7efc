"""SigMF recordings of real samples: a pair of files, or an uncompressed archive."""

import json
import re
import tarfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..recording import FileSamples, Recording, RecordingError

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
LARGEST_META = 16 << 20
MOST_CHANNELS = 64
DATATYPE = re.compile(r"r(f32|f64|[iu]8|[iu]16|[iu]32)(_le|_be)?")


def find_sigmf(path: Path) -> Path | None:
    """The metadata or archive meant by `path`: either file, their stem or `simulate`'s folder."""
    if path.suffix in (META, ARCHIVE) and path.is_file():
        return path
    if path.is_dir():
        meta = path / f"signal{META}"
    elif path.suffix == DATA:
        meta = path.with_suffix(META)
    elif not path.exists():
        meta = path.with_name(path.name + META)
    else:
        return None
    return meta if meta.is_file() else None


@dataclass(frozen=True)
class _Channel:
    samples: FileSamples
    index: int
    channels: int

    def __len__(self) -> int:
        return len(self.samples) // self.channels

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(len(self))
        frames = self.samples[start * self.channels : stop * self.channels]
        return frames[self.index :: self.channels]


def read_sigmf(path: Path) -> list[Recording]:
    """Every channel of the recording that `path`, a metadata file or an archive, describes."""
    try:
        return _read(path)
    except RecordingError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        problem = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise RecordingError(f"{path} is not valid SigMF ({problem}): mend its metadata") from None
    except tarfile.TarError:
        raise RecordingError(f"{path} is not a whole, uncompressed archive: unpack it") from None


def _read(path: Path) -> list[Recording]:
    if path.suffix == ARCHIVE:
        with tarfile.open(path, "r:") as archive:
            members = {Path(entry.name).name: entry for entry in archive if entry.isfile()}
        name = next((name for name in members if name.endswith(META)), META)
        meta = _metadata(path, members[name].offset_data, members[name].size)
        member = members[_dataset(meta, name)]
        data, offset, size = path, member.offset_data, member.size
    else:
        meta = _metadata(path, 0, path.stat().st_size)
        data = path.with_name(_dataset(meta, path.name))
        if not data.is_file():
            raise RecordingError(f"{data} is missing: keep it beside {path.name}")
        offset, size = 0, data.stat().st_size

    fields = meta["global"]
    datatype = DATATYPE.fullmatch(fields["core:datatype"])
    if not datatype:
        raise RecordingError(
            f"{path} has samples of type {fields['core:datatype']!r}: baseband video needs real "
            "ones, such as ri16_le, so demodulate an I/Q recording first"
        )
    kind, order = datatype.groups()
    dtype = np.dtype(f"{'>' if order == '_be' else '<'}{kind[0]}{int(kind[1:]) // 8}")
    header = int(_number((meta.get("captures") or [{}])[0], "core:header_bytes"))
    size -= header + int(_number(fields, "core:trailing_bytes"))
    samples = FileSamples(data, dtype, offset + header, max(size, 0) // dtype.itemsize)
    channels = int(_number(fields, "core:num_channels")) or 1
    if channels > MOST_CHANNELS:
        raise ValueError(f"more than {MOST_CHANNELS} channels")
    rate, scale = (_number(fields, key) for key in ("core:sample_rate", "monoscope:volts_per_code"))
    levels = _levels(fields) if scale else None
    return [
        Recording(_Channel(samples, index, channels), rate, scale or None, levels=levels)
        for index in range(channels)
    ]


def _levels(fields: dict[str, Any]) -> tuple[float, ...] | None:
    """The volts of each code of a calibrated DAC."""
    if (listed := fields.get("monoscope:levels")) is None:
        return None
    numbers = isinstance(listed, list) and all(type(volts) in (int, float) for volts in listed)
    if not (numbers and listed and all(abs(volts) < 1e3 for volts in listed)):
        raise ValueError("monoscope:levels is not a list of volts")
    return tuple(listed)


def _dataset(meta: Any, meta_name: str) -> str:
    """The name of the file of samples, which lies beside the metadata."""
    return Path(meta["global"].get("core:dataset") or meta_name.removesuffix(META) + DATA).name


def _metadata(path: Path, offset: int, size: int) -> Any:
    if size > LARGEST_META:
        raise ValueError(f"more than {LARGEST_META >> 20} MB of metadata")
    with path.open("rb") as file:
        file.seek(offset)
        return json.loads(file.read(size))


def _number(fields: dict[str, Any], key: str) -> float:
    """A field that cannot be negative, or 0 if it is absent."""
    value = fields.get(key) or 0
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e18:
        raise ValueError(f"{key} is {value!r}, not a positive number")
    return float(value)
