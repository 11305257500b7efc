"""The top of a bitstream: a component between a board's PLL and its pins."""

from dataclasses import replace
from typing import Any

from amaranth import Cat, ClockDomain, ClockSignal, Const, Elaboratable, Module, ResetSignal, Value
from amaranth.build import Attrs, Clock, Pins, Resource
from amaranth.build.res import ResourceError
from amaranth.lib import io, wiring

from ..gateware.output.sideband import LANES
from ..gateware.registers import SettingError
from .board import Board, Wire
from .reset import StartupReset


class Top(Elaboratable):
    """Clocks `core` from the board's PLL, and connects its ports to the board's pins.

    Each port passes through the register of its I/O cell, so that all bits of a ladder change
    together. Inputs with no wire stay at their initial values.

    A port `dac_fast` goes to the pins of `dac` through a serialiser, four samples a clock. That
    adds two clocks of latency, so every other output then gets a serialiser too, to stay aligned.
    If the chip has warm boot, the ports `boot` and `boot_image` start another image.

    A wire `dac_clock` needs no port. It gets the sample clock, which falls as the ladders change
    and rises half way through each sample.
    """

    def __init__(self, board: Board, core: wiring.Component) -> None:
        self._board, self._family = board, board.chip.family
        self._core: Any = core
        self._ports = {
            ".".join(map(str, path)): (member.flow, Value.cast(port))
            for path, member, port in core.signature.flatten(core)
        }
        self._fast = "dac_fast" in self._ports

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        board, family = self._board, self._family
        m.submodules.core = self._core
        self._clock(m, platform)
        if board.rgb_driver:
            if not family.led_driver:
                raise SettingError(f"{board.name} has no LED driver; leave rgb_driver out")
            m.submodules.leds = self._leds = family.led_driver()
        for name, wire in board.wires.items():
            if name in self._ports:
                self._wire(m, platform, name, wire)
            elif name == "dac_clock":
                self._dac_clock(m, self._pins(platform, name, wire, "o"))
        self._keep_high(m, platform)
        if family.warm_boot and "boot" in self._ports:
            trigger, slot = self._port("boot"), self._port("boot_image")
            m.submodules.warm_boot = family.warm_boot.primitive(trigger, slot)
        return m

    def _port(self, name: str) -> Value:
        return self._ports[name][1]

    def _clock(self, m: Module, platform: Any) -> None:
        board, oscillator = self._board, self._board.clock
        m.domains.sync = ClockDomain()
        m.submodules.startup = startup = StartupReset(board.sample_rate)
        pin = self._pins(platform, "clock", oscillator.wire, "i", Clock(oscillator.hertz))
        clocking = m, pin, oscillator.hertz, board.sample_rate
        if self._fast:
            if not self._family.serialiser:
                raise SettingError(f"{board.name} has no fast DAC; use an ECP5 board")
            m.domains.fast = ClockDomain(reset_less=True)
            clocking += (ClockSignal("fast"),)
        clock, locked = self._family.clock(*clocking)
        m.d.comb += [
            ClockSignal().eq(clock),
            ResetSignal().eq(startup.reset),
            startup.locked.eq(locked),
        ]

    def _wire(self, m: Module, platform: Any, name: str, wire: Wire) -> None:
        flow, port = self._ports[name]
        if len(port) != wire.width:
            raise SettingError(
                f"{self._board.name} gives {name} {wire.width} pins; it needs {len(port)}"
            )
        direction: Any = "o" if flow == wiring.Out else "io" if wire.pull_low else "i"
        pins = self._pins(platform, name, wire, direction)
        if self._board.rgb_driver and flow == wiring.Out:
            names = self._board.package_pins(wire)
            if set(names) <= set(self._leds.PINS):
                for n, pin_name in enumerate(names):
                    self._leds.add(pin_name, pins[n], port[n])
                return
            if set(names) & set(self._leds.PINS):
                raise SettingError(f"{name} mixes LED pins with others; give it one kind only")
        if self._fast and flow == wiring.Out:
            samples = self._port("dac_fast") if name == "dac" else port.replicate(LANES)
            self._serialise(m, name, pins, samples)
            return
        m.submodules[_resource(name)] = buffer = io.FFBuffer(direction, pins)
        m.d.comb += buffer.o.eq(port) if flow == wiring.Out else port.eq(buffer.i)
        if wire.pull_low:
            m.d.comb += buffer.oe.eq(self._port(wire.pull_low))

    def _serialise(self, m: Module, name: str, pins: io.SingleEndedPort, samples: Value) -> None:
        assert self._family.serialiser
        m.submodules[_resource(name)] = serialiser = self._family.serialiser(pins)
        m.d.comb += serialiser.i.eq(samples)

    def _keep_high(self, m: Module, platform: Any) -> None:
        board = self._board
        for n, wire in enumerate(board.held_high):
            pins = self._pins(platform, f"high{n}", wire, "o")
            m.submodules[f"high{n}"] = high = io.Buffer(io.Direction.Output, pins)
            m.d.comb += high.o.eq(-1)
        for n, wire in enumerate(board.pulled_high):
            pulled = replace(wire, attrs={**wire.attrs, **self._family.pull_up})
            pins = self._pins(platform, f"pulled{n}", pulled, "i")
            m.submodules[f"pulled{n}"] = io.Buffer(io.Direction.Input, pins)

    def _dac_clock(self, m: Module, pins: io.SingleEndedPort) -> None:
        """Send the sample clock through an I/O register, so that it has the ladders' delay."""
        low, high = Const(0, len(pins)), Const(-1, len(pins))
        if self._fast:
            self._serialise(m, "dac_clock", pins, Cat(low, low, high, high))
        else:
            buffer: Any = io.DDRBuffer(io.Direction.Output, pins)
            m.submodules[_resource("dac_clock")] = buffer
            m.d.comb += buffer.o.eq(Cat(low, high))

    def _pins(self, platform: Any, port: str, wire: Wire, direction: Any, *more: Any) -> Any:
        try:
            pins = Pins(wire.pins, dir=direction, invert=wire.invert, conn=wire.connector)
            platform.add_resources([Resource(_resource(port), 0, pins, *more, Attrs(**wire.attrs))])
            return platform.request(_resource(port), dir="-")
        except (ResourceError, NameError) as error:
            raise SettingError(f"{error}; give {port} other pins on {self._board.name}") from None


def _resource(port: str) -> str:
    return "pin_" + port.replace(".", "_")
