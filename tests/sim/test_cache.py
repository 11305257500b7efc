"""An elaborated design is remembered only while nothing that it is made from changes."""

import time
from math import inf
from pathlib import Path

import amaranth
import pytest
from amaranth.lib.wiring import In, Signature
from monoscope.gateware.text import font
from monoscope.sim import record
from monoscope.sim.engine import cache


@pytest.fixture
def source(tmp_path, monkeypatch):
    (tmp_path / "cache").mkdir()
    (tmp_path / "sources/deep").mkdir(parents=True)
    monkeypatch.setenv("MONOSCOPE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_SOURCES", [tmp_path / "sources"])
    (tmp_path / "sources/deep/font.txt").write_text("a")
    return tmp_path / "sources/deep/font.txt"


@pytest.fixture
def is_made(tmp_path):
    def is_made(arguments=(), started=inf):
        made = []

        def make():
            made.append(cache.Compiled(Signature({"i": In(3)}), tmp_path / "cache/library", b"ab"))
            made[0].library.touch()
            return made[0]

        assert cache.cached_design(make, arguments, started).contents == b"ab"
        return bool(made)

    return is_made


def test_the_sources_include_gateware_data_the_simulator_and_amaranth():
    for module in (font, record, cache, amaranth):
        assert any(Path(module.__file__).is_relative_to(folder) for folder in cache._SOURCES)


def test_other_arguments_or_sources_make_it_again(source, is_made):
    assert [is_made(), is_made(), is_made((1,)), is_made()] == [True, False, True, False]
    source.write_text("b")
    assert [is_made(), is_made()] == [True, False]
    source.with_name("new.py").touch()
    assert is_made()


def test_nothing_is_kept_if_a_source_changed_while_the_process_ran(source, is_made):
    assert is_made(started=time.time() - 60)
    assert is_made()


@pytest.mark.parametrize("name", ["library", "*.design"])
def test_a_damaged_cache_is_mended(source, is_made, tmp_path, name):
    is_made()
    (path,) = (tmp_path / "cache").glob(name)
    path.unlink() if name == "library" else path.write_bytes(path.read_bytes()[:50])
    assert [is_made(), is_made()] == [True, False]
