"""Runs any component through Verilator, about a thousand times faster than Amaranth's simulator.

    model = Model(component)
    model["settings"] = {"pattern": 2}
    model.reset()
    trace = model.run(1000, record=["dac", "beam.line"], drive={"level": levels})

A design is compiled once and kept in the user's cache folder, or in `MONOSCOPE_CACHE` if that is
set. Other memory contents or initial values of inputs need no new compilation.
"""

import copy
import ctypes
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from amaranth import Signal
from amaranth.lib import wiring
from numpy.typing import NDArray

from .engine import cache
from .engine.cache import Compiled, SimulatorError
from .engine.compiler import library
from .engine.ports import Field, Ports
from .engine.verilog import Design

__all__ = ["Model", "SimulatorError"]

#: Clocks run in one call to the library, between which Python can be interrupted.
_STRIDE = 1 << 16

_POINTER, _INT = ctypes.c_void_p, ctypes.c_int
_FUNCTIONS = {
    "model_create": (_POINTER, [ctypes.c_char_p]),
    "model_destroy": (None, [_POINTER]),
    "model_inputs": (ctypes.POINTER(ctypes.c_uint32), [_POINTER]),
    "model_outputs": (ctypes.POINTER(ctypes.c_uint32), [_POINTER]),
    "model_settle": (None, [_POINTER, _INT]),
    "model_run": (None, [_POINTER, _INT, ctypes.c_int64, _POINTER, _INT, _POINTER, _INT]),
}


class Model:
    """A running component, clocked in its `sync` domain, that starts in its power-on state.

    Ports and their fields go by dotted name: `model["beam.line"]` reads one, and
    `model["pixel.y"] = 7` or `model["pixel"] = {"y": 7}` sets one and leaves its neighbours. Inputs
    start at their `init`. A value too large for its port wraps, as in Amaranth.
    """

    def __init__(self, component: wiring.Component) -> None:
        self._load(self._elaborate(component))

    @classmethod
    def cached_design(
        cls, make: Callable[..., wiring.Component], arguments: tuple[Any, ...], started: float
    ) -> "Model":
        """A model of `make(*arguments)`, cached as described in `cache.cached_design`."""
        model = cls.__new__(cls)
        key = (make, arguments)
        model._load(cache.cached_design(lambda: model._elaborate(make(*arguments)), key, started))
        return model

    #: Its earlier name.
    remembered = cached_design

    def _elaborate(self, component: wiring.Component) -> Compiled:
        design = Design(component)
        return Compiled(component.signature, self._compile(design), bytes(design.contents))

    def _compile(self, design: Design) -> Path:
        return library(design.circuit + design.bench("edge"), design.verilog)

    def _load(self, compiled: Compiled) -> None:
        self._ports = Ports(compiled.signature.create())
        self._library = ctypes.CDLL(str(compiled.library))
        for name, (result, arguments) in _FUNCTIONS.items():
            function = getattr(self._library, name)
            function.restype, function.argtypes = result, arguments
        self._contents = compiled.contents
        self._power_on()

    def fresh(self) -> "Model":
        """Another model of the same component in its power-on state, without elaborating again."""
        model = copy.copy(self)
        model._power_on()
        return model

    def _power_on(self) -> None:
        self._model = self._library.model_create(self._contents)
        weakref.finalize(self, self._library.model_destroy, self._model)
        self._inputs, self._outputs = (
            np.ctypeslib.as_array(bus(self._model), (self._ports.words + 1,))
            for bus in (self._library.model_inputs, self._library.model_outputs)
        )
        for port in self._ports.whole:
            if port.is_input and isinstance(port.value, Signal):
                self[port.name] = port.value.init

    def __getitem__(self, name: str) -> int:
        field = self._ports[name]
        self._library.model_settle(self._model, 0)
        words = self._bus(field)[_words(field)]
        return field.wrap(int.from_bytes(words.tobytes(), "little") >> field.offset % 32)

    def __setitem__(self, name: str, value: int | Mapping[Any, Any]) -> None:
        for field, number in self._ports.inputs({name: value}):
            for word in _words(field):
                self._inputs[word] = _merge(field, word, int(self._inputs[word]), number)

    def reset(self, clocks: int = 1) -> None:
        """Hold the reset for `clocks`. Memories and `reset_less` registers keep running."""
        self._library.model_run(self._model, 1, clocks, None, 0, None, 0)

    def run(
        self, clocks: int, record: Iterable[str] = (), drive: Mapping[str, Any] | None = None
    ) -> dict[str, NDArray[Any]]:
        """Advance by `clocks`, and return what each port in `record` held on each of them.

        `drive` gives inputs a value for each clock, of which the last stays, or one for all.
        Element n of every array is the value just before edge n, so a register's output is its
        input one element later. Arrays are `int64`, or of Python integers past 63 bits.
        """
        recorded = self._ports.named(record)
        driven = []
        for field, values in self._ports.inputs(drive or {}):
            if np.ndim(values):
                driven.append((field, field.samples(values, clocks)))
            else:
                self[field.name] = values
        trace = {field.name: np.empty(clocks, field.dtype) for field in recorded}
        for start in range(0, clocks, _STRIDE):
            part = slice(start, min(start + _STRIDE, clocks))
            stimulus = [(field, values[part]) for field, values in driven]
            results = self._advance(part.stop - start, recorded, stimulus)
            for field, values in zip(recorded, results, strict=True):
                trace[field.name][part] = values
        return trace

    def _advance(
        self, clocks: int, recorded: list[Field], stimulus: list[tuple[Field, NDArray[Any]]]
    ) -> list[NDArray[Any]]:
        sent: dict[int, NDArray[np.uint32]] = {}
        for field, values in stimulus:
            for word in _words(field):
                before = np.asarray(sent.get(word, self._inputs[word])).astype(field.dtype)
                sent[word] = _merge(field, word, before, values).astype(np.uint32)
        buses = {word: self._bus(field) for field in recorded for word in _words(field)}
        taken = {word: np.empty(clocks, np.uint32) for word in buses}
        drives = _lanes((self._inputs[word:], values) for word, values in sent.items())
        records = _lanes((buses[word][word:], values) for word, values in taken.items())
        self._library.model_run(
            self._model, 0, clocks, drives.ctypes, len(drives), records.ctypes, len(records)
        )
        return [_gather(field, taken, clocks) for field in recorded]

    def _bus(self, field: Field) -> NDArray[np.uint32]:
        return self._inputs if field.is_input else self._outputs


def _words(field: Field) -> range:
    return range(field.offset // 32, (field.offset + field.width + 31) // 32)


def _shift(bits: Any, left: int) -> Any:
    return bits << left if left >= 0 else bits >> -left


def _merge(field: Field, word: int, before: Any, values: Any) -> Any:
    """`before`, a `word` of the bus, with its share of `field` set to `values`."""
    place = field.offset - 32 * word
    mask = _shift((1 << field.width) - 1, place) & 0xFFFF_FFFF
    return before & ~mask | _shift(values, place) & mask


def _gather(field: Field, words: Mapping[int, NDArray[np.uint32]], clocks: int) -> NDArray[Any]:
    bits = np.zeros(clocks, field.dtype)
    for word in _words(field):
        bits |= _shift(words[word].astype(field.dtype), 32 * word - field.offset)
    return field.wrap(bits)


def _lanes(pairs: Iterable[tuple[NDArray[Any], NDArray[Any]]]) -> NDArray[np.uintp]:
    """An array of harness.cpp's `Lane`."""
    return np.array([(word.ctypes.data, values.ctypes.data) for word, values in pairs], np.uintp)
