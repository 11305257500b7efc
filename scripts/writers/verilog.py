"""Writes a component as a Verilog module with a plain port for each field, and a header."""

import inspect
import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from amaranth import ClockDomain, Const, Module, Shape, Signal, Value
from amaranth.back.verilog import convert
from amaranth.hdl import Fragment
from amaranth.lib import data, wiring

from ...gateware.settings import Settings
from ...platforms.toolchain import BuildError

#: Ports whose names are SystemVerilog's keywords.
_RESERVED = {"bit": "bit_out"}


@dataclass(frozen=True)
class _Port:
    name: str
    value: Value
    is_input: bool
    initial: int


def verilog(core: wiring.Component, name: str, rate: int, tied: Collection[str] = ()) -> str:
    """The module `name`, clocked at `rate` hertz. The `tied` inputs keep their initial values."""
    if sys.maxsize < 2**32:
        raise BuildError(
            "writing Verilog needs wasmtime, which has no 32-bit version; "
            "use a 64-bit system and Python"
        )
    m = Module()
    sync: Any = ClockDomain("sync")
    m.domains.sync = sync
    m.submodules.core = Fragment.get(core, None)
    pins: dict[str, Any] = {"clk": (sync.clk, None), "rst": (sync.rst, None)}
    ports = [
        port
        for path, member, value in core.signature.flatten(core)
        if path[0] not in tied and isinstance(signal := Value.cast(value), Signal)
        for port in _fields("_".join(map(str, path)), signal, member, member.shape, signal.init)
    ]
    for port in ports:
        pin = Signal(port.value.shape(), name=port.name)
        m.d.comb += port.value.eq(pin) if port.is_input else pin.eq(port.value)
        pins[port.name] = (pin, None)
    text = convert(m, name=name, ports=pins, emit_src=False, strip_internal_attrs=True)
    # Only our own iCE40 flow knows to drop the initial contents that SPRAM cannot have.
    text = re.sub(r'(?m)^ *\(\* ram_style = "huge" \*\)\n', "", text)
    header = [
        f"{name}: written by `monoscope export`. SPDX-License-Identifier: BSD-2-Clause",
        "",
        *inspect.cleandoc(type(core).__doc__ or "").splitlines(),
        "",
        "Ports",
        "-----",
        f"input  {'clk':<30} {rate} Hz; everything happens on its rising edge",
        f"input  {'rst':<30} synchronous, high; registers and memories have power-on values too",
        *map(_describe, ports),
    ]
    return "".join(f"// {line}".rstrip() + "\n" for line in header) + "\n" + text


def _fields(name: str, value: Value, member: Any, shape: Any, initial: int) -> Iterator[_Port]:
    if isinstance(shape, data.Layout):
        for key, field in shape:
            part = value[field.offset : field.offset + field.width]
            part = part.as_signed() if Shape.cast(field.shape).signed else part
            yield from _fields(f"{name}_{key}", part, member, field.shape, initial >> field.offset)
    elif len(value):
        name = _RESERVED.get(name, name)
        yield _Port(name, value, member.flow == wiring.In, Const(initial, value.shape()).value)


def _describe(port: _Port) -> str:
    kind = f"[{len(port.value) - 1}:0] " * (len(port.value) > 1)
    kind = "signed " * port.value.shape().signed + kind
    text = f"{'input ' if port.is_input else 'output'} {kind + port.name:<30} "
    if not port.is_input:
        return text
    text += f"if unused, tie to {port.initial}"
    settings = {f"settings_{name}": setting for name, setting in Settings.declared().items()}
    if setting := settings.get(port.name):
        text += f"; {setting.help} ({setting.codes})"
    return text
