"""The controller on a real timebase, with tallies of all that it does to a generator."""

from functools import cache

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope.gateware.control.controller import Controller
from monoscope.gateware.control.identity import Identity
from monoscope.gateware.control.protocol import PAUSE, Command, Reply, Space
from monoscope.gateware.control.register_map import REGISTERS
from monoscope.gateware.image import Image
from monoscope.gateware.ports import Passthrough
from monoscope.gateware.settings import Settings
from monoscope.gateware.standards import STANDARDS, StandardSet
from monoscope.gateware.text.lettering import CLEAR, LABEL_ROW, ROW_STRIDE, Lettering
from monoscope.gateware.timing.beam import Scanning
from monoscope.gateware.timing_generator import TimingGenerator
from monoscope.sim.uart import Uart
from monoscope.sim.verilator import Model

#: It lacks one standard, which leaves a gap in that register's values.
IMAGE = Image(
    name="bench",
    standards=tuple(name for name in STANDARDS if name != "pal-n"),
    sound=True,
    nicam=True,
    genlock=True,
    inset=True,
    teletext_bytes=1536,
    picture_bits=300_000,
    lettering=Lettering(columns=80),
)
IDENTITY = Identity(IMAGE, slots=3)
LINE = 2592
#: The lines of a frame, as the buttons see it while `hurry` is high.
HURRIED_LINES = 8


class Bench(wiring.Component):
    """`seen` is the settings at the last end of a line, where a frame might have ended, and
    `changes` counts how often that has changed. `written` and `digest` tally the memories' writes.
    `frame` is the clocks in the last frame, and `row` is the label's characters.
    """

    def __init__(self):
        self.controller = Controller(IDENTITY, Settings(), slot=1)
        members = self.controller.signature.members
        super().__init__(
            {
                **{name: members[name] for name in (*Controller.PINS, "label")},
                **dict.fromkeys(("seen", "live"), Out(Settings.layout())),
                **dict.fromkeys(("changes", "written", "digest", "frame", "frames"), Out(32)),
                "row": Out(8 * 32),
                "hurry": In(1),
            }
        )

    def elaborate(self, platform):
        m = Module()
        standards = StandardSet(IMAGE.standards)
        scanner = TimingGenerator(standards, Scanning(standards.rasters), Settings.layout(), 8)
        m.submodules += [scanner, controller := self.controller]
        Passthrough(dict.fromkeys((*Controller.PINS, "label"), controller)).connect(m, self)
        beam, line, clocks = scanner.beam, Signal(range(HURRIED_LINES)), Signal(32)
        m.d.comb += [
            scanner.wanted.eq(controller.settings),
            self.live.eq(scanner.settings),
            controller.line_start.eq(beam.line_start),
            controller.line.eq(Mux(self.hurry, line, beam.line)),
            controller.frame_end.eq(Mux(self.hurry, beam.line_start & (line == 0), beam.frame_end)),
        ]
        m.d.sync += clocks.eq(clocks + 1)
        with m.If(beam.frame_end):
            m.d.sync += [self.frame.eq(clocks), clocks.eq(1), self.frames.eq(self.frames + 1)]
        with m.If(beam.line_start):
            m.d.sync += [line.eq(line + 1), self.seen.eq(controller.settings)]
            m.d.sync += self.changes.eq(self.changes + (self.seen != controller.settings))
        for space in IDENTITY.memories:
            port = getattr(controller.writes, space.name.lower())
            label = (port.addr[7:] == LABEL_ROW) & (port.addr[5:7] == 0) & (space == Space.TEXT)
            with m.If(port.en & label):
                m.d.sync += self.row.word_select(port.addr[:5], 8).eq(port.data)
            with m.Elif(port.en):
                share = (Cat(port.data, port.addr) + (space << 28)) * (port.addr + 1)
                m.d.sync += [self.written.eq(self.written + 1), self.digest.eq(self.digest + share)]
        return m


def digest(space, address, data):
    """What a write adds to `Bench.digest`."""
    return sum((byte + (n << 8) + (space << 28)) * (n + 1) for n, byte in enumerate(data, address))


def is_label(space, address, data):
    row = range(ROW_STRIDE * LABEL_ROW, ROW_STRIDE * LABEL_ROW + 32)
    return space == Space.TEXT and address < row.stop and address + len(data) > row.start


@cache
def _model():
    return Model(Bench())


class Board:
    """A `Bench` just out of reset, with its serial port."""

    def __init__(self, settings=None, **uart):
        self.model = model = _model().fresh()
        model["power_on"] = (settings or Settings()).pack()
        self.uart = Uart(model, **uart)
        model.reset(4)
        model.run(LINE)

    def send(self, command):
        """The reply to a `Command`, or to any bytes."""
        data = command.encode() if isinstance(command, Command) else command
        return Reply.decode(self.uart.send(data))

    def write(self, name, code):
        register = REGISTERS[name]
        return self.send(Command(Space.REGISTERS, register.address, register.to_bytes(code)))

    def registers(self):
        return self.send(PAUSE + Command(Space.REGISTERS, 0).encode()).data

    def settle(self):
        """The settings that a frame would get, once the last change has had its time."""
        self.model.run(3 * 4000)
        return {name: self.model[f"seen.{name}"] for name in REGISTERS}

    def label(self):
        """What the label says, or None while it is not shown."""
        row = self.model["row"].to_bytes(32, "little").rstrip(bytes([CLEAR]))
        return row[1:-1].decode() if self.model["label"] else None
