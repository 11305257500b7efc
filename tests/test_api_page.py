"""docs/api.md is made from each `__all__` and the docstrings. After changing one, run

python -m tests.test_api_page
"""

import importlib
import re
from functools import cache

from monoscope.scripts.writers.markdown import table

from tests.docstrings import describe, find, markdown
from tests.test_layout import MAY_IMPORT, ROOT, module_name, sources

PAGE = ROOT / "docs" / "api.md"
#: Modules that only re-export the public names of another, to which those have moved.
FORMER_PLACES = {
    "scripts.client": "platforms.client",
    "scripts.readers.calibration": "platforms.contents.calibration",
    "scripts.readers.picture": "platforms.contents.picture",
    "scripts.readers.teletext": "platforms.contents.teletext",
}


@cache
def public_modules():
    """Those that have an `__all__`, by their names under `monoscope`, without the former places."""
    paths = (path for folder in MAY_IMPORT for path in sources(folder))
    names = sorted(
        module_name(path).removesuffix(".__init__").removeprefix("monoscope.")
        for path in paths
        if re.search(r"(?m)^__all__", path.read_text("utf-8"))
    )
    present = (name for name in names if name not in FORMER_PLACES)
    return {name: importlib.import_module(f"monoscope.{name}") for name in present}


def link(module):
    return f"[`{module}`](#{module.replace('.', '')})"


def exported(module):
    names = importlib.import_module(f"monoscope.{module}").__all__
    return ", ".join(f"`{name}`" for name in names)


def page():
    """The text before the first heading is written by hand, and kept."""
    index = [(link(name), exported(name)) for name in public_modules()]
    moved = [(f"`{old}`", exported(old), link(new)) for old, new in FORMER_PLACES.items()]
    blocks = [
        PAGE.read_text("utf-8").partition("\n## ")[0],
        "## Index",
        table(["Module, under `monoscope.`", "Names"], index),
        "## Former places",
        "These still import, and give the same objects.",
        table(["Former module", "Names", "Now in"], moved),
    ]
    for title, module in public_modules().items():
        blocks += [f"## `{title}`", *(describe(module, name) for name in module.__all__)]
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def test_the_page_is_current():
    assert PAGE.read_text("utf-8") == page(), __doc__


def test_the_page_has_no_memory_address_or_path_of_this_machine():
    assert not re.search(rf" at 0x[0-9a-f]+|{re.escape(str(ROOT))}/|site-packages", page())


def test_every_public_name_has_a_description():
    missing = [
        f"{title}.{name}"
        for title, module in public_modules().items()
        for name in module.__all__
        if not find(module, name).docstring
    ]
    assert not missing, "give each a docstring, or a constant a `#:` comment"


def test_a_docstring_becomes_prose_diagrams_and_lists():
    docstring = (
        "A summary.\n\nNote: prose that\nruns on.\n\n    a -> b\n      -> c\n\n"
        "Members\n-------\ni, o: samples: signed,\n    one a clock.\nen: high."
    )
    assert markdown(docstring) == (
        "A summary.\n\nNote: prose that runs on.\n\n```text\na -> b\n  -> c\n```\n\n"
        "**Members**\n\n- `i`, `o`: samples: signed, one a clock.\n- `en`: high."
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
