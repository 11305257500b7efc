"""Imports follow the arrows between the folders, and the public names are those of the manual."""

import ast
import importlib.util
import inspect
import pkgutil
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "gateware": {"gateware"},
    "platforms": {"gateware", "platforms"},
    "sim": {"gateware", "sim"},
    "scripts": {"gateware", "platforms", "sim", "scripts"},
}


def module_name(path):
    return ".".join(("monoscope", *path.relative_to(ROOT).with_suffix("").parts))


def imports(path):
    """The full names of all that a file imports, wherever in the file."""
    package = module_name(path).rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def sources(folder):
    return sorted((ROOT / folder).rglob("*.py"))


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    names = {name for path in sources(folder) for name in imports(path)}
    used = {name.split(".")[1] for name in names if name.startswith("monoscope.")}
    assert used and used <= MAY_IMPORT[folder]


def test_gateware_needs_only_amaranth_and_numpy():
    packages = {name.split(".")[0] for path in sources("gateware") for name in imports(path)}
    assert packages - sys.stdlib_module_names == {"amaranth", "monoscope", "numpy"}


def test_the_receiver_reaches_no_gateware_even_through_other_modules():
    files = {module_name(path).removesuffix(".__init__"): path for path in sources("sim")}
    waiting, reached = sources("sim/receiver"), set()
    assert waiting
    while waiting:
        new = set(imports(waiting.pop())) - reached
        reached |= new
        waiting += [files[name] for name in new if name in files]
    assert not {name for name in reached if name.startswith(("monoscope.gateware", "amaranth"))}


def test_the_manual_lists_exactly_the_public_names():
    rows = re.findall(r"(?m)^\| `([\w.]+)` \| (.*) \|$", (ROOT / "docs/api.md").read_text("utf-8"))
    listed = {f"monoscope.{module}": re.findall(r"\w+", names) for module, names in rows}
    public = {}
    for path in (path for folder in MAY_IMPORT for path in sources(folder)):
        if re.search(r"(?m)^__all__", path.read_text(encoding="utf-8")):
            module = importlib.import_module(module_name(path).removesuffix(".__init__"))
            public[module.__name__] = [name for name in module.__all__ if hasattr(module, name)]
    assert listed == public


def test_the_examples_and_the_manual_import_only_public_names():
    pages = [*ROOT.glob("examples/*.py"), *ROOT.glob("docs/*.md")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in pages)
    lines = re.findall(r"(?m)^from (monoscope[\w.]*) import ([\w, ]+\w)", text)
    assert lines
    for module, names in lines:
        for name in names.split(", "):
            found = pkgutil.resolve_name(f"{module}.{name}")
            if inspect.ismodule(found):
                assert found.__all__
            else:
                assert name in importlib.import_module(module).__all__, (module, name)
