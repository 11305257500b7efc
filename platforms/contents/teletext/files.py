"""Finds the files behind `--teletext PATH`, and gathers their pages."""

from pathlib import Path

from ....gateware.registers import SettingError
from ....gateware.vbi.teletext.page import Page
from .t42 import parse_t42
from .tti import parse_tti

#: Far more than any page memory holds, and still quick to read.
LARGEST_TTI = 1 << 20
LARGEST_T42 = 16 << 20
MOST_PAGES = 4096

_TTI = (".tti", ".ttix")


def read_pages(path: Path) -> tuple[Page, ...]:
    """Read teletext pages, for `Image.pages` or `page_memory`.

    Raises `SettingError`, naming the file and line, for any fault.

    Parameters
    ----------
    path: a .tti file, a folder of them, or a .t42 stream.
    """
    try:
        if path.is_dir():
            return _read_folder(path)
        if path.suffix.lower() == ".t42":
            return _checked_count(parse_t42(_contents(path, LARGEST_T42), str(path)), path)
        return _checked_count(parse_tti(_contents(path, LARGEST_TTI), str(path)), path)
    except OSError as error:
        raise SettingError(
            f"{error.filename or path} cannot be read ({error.strerror}); "
            "give a .tti file, a folder of them or a .t42 file"
        ) from error


def _read_folder(folder: Path) -> tuple[Page, ...]:
    found: dict[tuple[int, int], tuple[Page, Path]] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() not in _TTI or path.name.startswith(".") or path.is_dir():
            continue
        for page in read_pages(path):
            _, first = found.setdefault((page.number, page.subcode), (page, path))
            if first != path:
                raise SettingError(
                    f"page {page.number:X} with subcode {page.subcode:04X} is in both {first} and "
                    f"{path}; renumber or remove one"
                )
        if len(found) > MOST_PAGES:
            break
    return _checked_count([found[key][0] for key in sorted(found)], folder)


def _contents(path: Path, largest: int) -> bytes:
    with path.open("rb") as file:
        contents = file.read(largest + 1)
    if len(contents) > largest:
        raise SettingError(f"{path} is larger than {largest >> 20} MB; cut it down to a few pages")
    return contents


def _checked_count(pages: list[Page], path: Path) -> tuple[Page, ...]:
    if not pages:
        raise SettingError(
            f"{path} holds no teletext pages; give a .tti file, a folder of them or a .t42 file"
        )
    if len(pages) > MOST_PAGES:
        raise SettingError(f"{path} holds more than {MOST_PAGES} pages; cut it down to a few")
    return tuple(pages)
