"""The manual names only commands, Python names, files and headings that exist."""

import ast
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
from monoscope.gateware.settings import Settings
from monoscope.platforms.boards import find_board
from monoscope.scripts.cli import _parser
from monoscope.scripts.options.settings import changes

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FOLDERS = "gateware|platforms|sim|scripts"

pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def found(pattern, page):
    return re.findall(pattern, page.read_text("utf-8"))


def test_commands_parse_and_name_real_settings_and_images(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in found(r"(?m)^(?:    )?monoscope ([^>\n]+)", page):
        words = shlex.split(line, comments=True)
        for name in filter(lambda word: word.endswith(".toml"), words):
            Path(name).touch()
        args = _parser(words).parse_args(words)
        if hasattr(args, "standard"):
            Settings(**changes(args))
        if getattr(args, "board", None) and getattr(args, "image", None) not in (None, "all"):
            find_board(args.board).image(args.image)


def test_python_names_can_be_imported(page):
    names = found(rf"`(?:monoscope\.)?((?:{FOLDERS})(?:\.\w+)+)", page)
    names = [f"monoscope.{name}" for name in names]
    for block in found(r"(?s)```python\n(.*?)```", page):
        imports = (node for node in ast.walk(ast.parse(block)) if isinstance(node, ast.ImportFrom))
        names += [f"{node.module}.{alias.name}" for node in imports for alias in node.names]
    for name in names:
        pkgutil.resolve_name(name)


def test_files_that_are_named_exist(page):
    for name in found(rf"[` ]((?:{FOLDERS}|tests|examples)/[\w/.]*\w)", page):
        assert (ROOT / name).exists(), name


def test_links_lead_to_files_and_headings(page):
    for name, anchor in found(r'(?:\]\(|src=")([^)"#:]*)(?:#([\w-]+))?[)"]', page):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = (
                re.sub(r"[^\w -]", "", heading) for heading in found(r"(?m)^#+ (.*)", target)
            )
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
