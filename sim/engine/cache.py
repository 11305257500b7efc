"""The cache of compiled and elaborated designs. Files are added atomically."""

import hashlib
import os
import pickle
import platform
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import amaranth
import numpy
import platformdirs
from amaranth.lib import wiring

from ... import gateware, sim
from .installation import SimulatorError, find_verilator

#: All the code and data that a design is made from.
_SOURCES = [Path(package.__path__[0]) for package in (amaranth, gateware, sim)]


class Compiled(NamedTuple):
    """All that running a design takes: its ports, its library and what its memories hold."""

    signature: wiring.Signature
    library: Path
    contents: bytes


def cached(suffix: str, make: Callable[[Path], Path], *identity: object) -> Path:
    """The file that `make` leaves in a scratch folder, made once for each `identity`."""
    path = _place(suffix, identity)
    try:
        if not path.exists():
            from filelock import FileLock  # slow to import

            path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(path.with_suffix(".lock")):
                if not path.exists():
                    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                        make(Path(folder)).replace(path)
    except OSError as error:
        raise SimulatorError(
            f"cannot write to the cache {path.parent}: {error.strerror}; "
            "set MONOSCOPE_CACHE to a writable folder"
        ) from None
    return path


def cached_design(make: Callable[[], Compiled], arguments: object, started: float) -> Compiled:
    """`make()`, or what it gave to an earlier process with the same `arguments` and sources.

    This process must have run none but the package's own code since it `started`, a `time.time()`.
    Nothing is kept if a source has changed since then, as either version may have been read.
    """
    files = sorted(
        path
        for folder in _SOURCES
        for path in folder.rglob("*")
        if "__pycache__" not in path.parts and path.is_file()
    )
    sources = [(path.name, hashlib.sha256(path.read_bytes()).digest()) for path in files]
    path = _place(".design", (pickle.dumps(arguments), sources, numpy.__version__, sys.version))
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        compiled = pickle.loads(path.read_bytes())
        if compiled.library.exists():
            return compiled
    compiled = make()
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        if all(max(stat.st_mtime, stat.st_ctime) < started for stat in map(Path.stat, files)):
            Path(folder, path.name).write_bytes(pickle.dumps(compiled))
            Path(folder, path.name).replace(path)
    return compiled


def _place(suffix: str, identity: object) -> Path:
    cache = Path(os.environ.get("MONOSCOPE_CACHE") or platformdirs.user_cache_dir("monoscope"))
    key = repr((identity, (find_verilator().version, platform.machine())))
    return cache.absolute() / (hashlib.sha256(key.encode()).hexdigest()[:24] + suffix)
