"""Writes a command's files all together or not at all, and never over anyone else's.

A hidden manifest in the folder holds the name and digest of each file written there. Only files
that still match it are replaced.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...gateware.registers import SettingError

_MANIFEST = ".monoscope-files"


@contextmanager
def staged(out: Path, names: Iterable[str], optional: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `out` when the block ends without an exception.

    `names` will be written, so they are checked before the work starts. `optional` ones may be;
    if they are not, earlier output of those names is removed, as it would not match the rest.
    """
    created: list[Path] = []
    try:
        try:
            created = [folder for folder in (out, *out.parents) if not folder.exists()]
            out.mkdir(parents=True, exist_ok=True)
            _check_replaceable(out, names)
            scratch = tempfile.TemporaryDirectory(prefix=".monoscope-", dir=out.absolute())
        except OSError as error:
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise SettingError(
                f"cannot write to the folder {out}: {reason}; choose another with --out"
            ) from None
        with scratch as folder:
            yield Path(folder)
            _move_into_place(Path(folder), out, optional)
    finally:
        for folder in created:
            with suppress(OSError):
                folder.rmdir()


def _move_into_place(scratch: Path, out: Path, optional: Iterable[str]) -> None:
    names = {path.name for path in scratch.iterdir()}
    _check_replaceable(out, names)
    stale = {name for name in optional if name not in names and _is_ours(out / name)}
    before, entries = _read_manifest(out), {_entry(scratch / name) for name in names}

    def note(lines: set[str]) -> None:
        (scratch / _MANIFEST).write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
        (scratch / _MANIFEST).replace(out / _MANIFEST)

    # Old and new files are both listed while the one replaces the other, in case of an
    # interruption.
    note(before | entries)
    for name in names:
        (scratch / name).replace(out / name)
    for name in stale:
        (out / name).unlink()
    note({line for line in before if line.partition("  ")[2] not in names | stale} | entries)


def _check_replaceable(out: Path, names: Iterable[str]) -> None:
    for name in names:
        if os.path.lexists(out / name) and not _is_ours(out / name):
            raise SettingError(
                f"{out / name} is not monoscope's own unchanged output, so it is not replaced; "
                "move it away, or choose another folder with --out"
            )


def _is_ours(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and _entry(path) in _read_manifest(path.parent)


def _read_manifest(out: Path) -> set[str]:
    try:
        return set((out / _MANIFEST).read_text("utf-8", errors="replace").splitlines())
    except FileNotFoundError:
        return set()


def _entry(path: Path) -> str:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.name}"
