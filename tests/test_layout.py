"""Imports go one way: between the folders, and between the packages and modules inside them."""

import ast
import importlib.util
import re
import subprocess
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
#: The packages and modules directly inside a folder. Each may import only those before it.
LAYERS = {
    "gateware": """
        ports registers dsp formats interfaces timing standards systems output_mode
        timing_generator text picture composite sound vbi mac output
        settings image_checks image generator encoder pilot_generator control instrument
    """,
    "platforms": """
        spelling headers johnson images pll reset timing dac contents
        families toolchain board boards board_circuits top build diagnosis program client
    """,
    "scripts": "messages client readers writers rig options sweep benchmark commands cli __main__",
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


def layer(name, folder):
    """The package or module directly inside `folder` that the full `name` belongs to, if any."""
    parts = name.split(".")
    return parts[2] if parts[:2] == ["monoscope", folder] and len(parts) > 2 else None


def upward_imports(folder, order):
    """A line for each import of a layer that comes later in `order` than the file's own."""
    rank = {name: number for number, name in enumerate(["__init__", *order])}
    for path in sources(folder):
        own = layer(module_name(path), folder)
        names = set(imports(path))
        for name in sorted(names):
            other = layer(name, folder)
            # `from a import b` gives both a and a.b, and is reported once.
            repeated = name.rpartition(".")[0] in names and name.count(".") > 2
            if own in rank and rank.get(other, 0) > rank[own] and not repeated:
                file = path.relative_to(ROOT).as_posix()
                yield f"{file} imports {name}, but {other} comes after {own} in LAYERS"


@pytest.mark.parametrize("folder", LAYERS)
def test_every_package_and_module_of_a_folder_has_one_place_in_its_order(folder):
    found = {layer(module_name(path), folder) for path in sources(folder)} - {"__init__"}
    assert sorted(LAYERS[folder].split()) == sorted(found)


@pytest.mark.parametrize("folder", LAYERS)
def test_a_package_or_module_imports_only_those_before_it(folder):
    faults = list(upward_imports(folder, LAYERS[folder].split()))
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("from ..high import name", "high"),
        ("from .. import high", "high"),
        ("import monoscope.scripts.high", "high"),
        ("def late():\n    from ..high.inner import name", "high.inner"),
    ],
)
def test_an_import_against_the_order_is_named(tmp_path, monkeypatch, source, named):
    monkeypatch.setitem(globals(), "ROOT", tmp_path)
    (tmp_path / "scripts/low").mkdir(parents=True)
    (tmp_path / "scripts/low/part.py").write_text(source)
    assert list(upward_imports("scripts", ["low", "high"])) == [
        f"scripts/low/part.py imports monoscope.scripts.{named}, but high comes after low in LAYERS"
    ]
    assert not list(upward_imports("scripts", ["high", "low"]))


def test_the_library_loads_the_readers_heavy_packages_only_when_it_reads_a_file():
    program = "import sys, monoscope.platforms.client; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"PIL", "scipy", "soundfile", "matplotlib"}.intersection(loaded)


def test_gateware_knows_no_flag_of_the_command():
    texts = {path: path.read_text(encoding="utf-8") for path in sources("gateware")}
    assert not [path.name for path, text in texts.items() if re.search(r"(?<!-)--[a-z]", text)]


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
