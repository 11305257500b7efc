"""The serial port's frames: commands in, replies out."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from ..dsp.delay import register
from ..ports import Component
from .link import LINK
from .protocol import CRC, SEQUENCES, Tag
from .uart import CHARACTERS

#: The shortest half bit that leaves `Bus` its time between commands.
SHORTEST_HALF_BIT = 8

#: The CRC's polynomial, reflected for a register that shifts towards bit 0.
_POLYNOMIAL = int(f"{CRC.polynomial:016b}"[::-1], 2)


class SerialPort(Component):
    """Carries out the command frames of `protocol` on the bus, and replies to each.

    It does not listen while it replies, so one shift register and one CRC serve both directions.
    A damaged command gets no reply.

    Members
    -------
    characters: from a `Uart`. Its `sending` is high while a reply is under way.
    link: to the `Bus`.
    """

    characters: In(CHARACTERS)
    link: Out(LINK)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        characters, link = self.characters, self.link
        crc = Signal(CRC.crc_width, reset_less=True)
        sequence, read = Signal(range(SEQUENCES), reset_less=True), Signal(reset_less=True)
        m.d.sync += [link.start.eq(0), link.put.eq(0), link.advance.eq(0), link.finish.eq(0)]
        with m.If(characters.shift):
            m.d.sync += link.data.eq(Cat(link.data[1:], characters.bit))

        intact = register(m, crc == CRC(data_width=4).residue(), "intact")
        accepted = self._receive(m, Cat(sequence, read), intact)
        sending_crc = self._reply(m, accepted, sequence, read, crc)

        # Without feedback, the CRC is shifted out as it is.
        feedback = (characters.bit ^ crc[0]) & register(m, ~sending_crc, "covered")
        tag = Mux(characters.sending, characters.tx_tag, characters.rx_tag)
        restart = register(m, characters.nibble_starts & (tag == Tag.START), "restart")
        with m.If(characters.shift):
            m.d.sync += crc.eq(crc[1:] ^ Mux(feedback, _POLYNOMIAL, 0))
        with m.Elif(restart):
            m.d.sync += crc.eq(CRC.initial_crc)
        return m

    def _receive(self, m: Module, first_nibble: Value, intact: Value) -> Signal:
        """Passes a command's bytes to the bus, and gives a strobe if its frame ends well."""
        characters, link = self.characters, self.link
        received, framed = characters.done & ~characters.sending, characters.stop_bit
        accepted = Signal()
        is_start, is_data, is_check, is_end = (
            characters.rx_tag == tag for tag in (Tag.START, Tag.DATA, Tag.CHECK, Tag.END)
        )

        def expect(*transitions: tuple[Value, str]) -> None:
            """A START begins a new frame in any state. Anything unexpected drops the frame."""
            with m.If(received):
                m.next = "IDLE"
                for arrived, state in ((is_start, "LOW NIBBLE"), *transitions):
                    with m.If(arrived & framed):
                        m.next = state

        with m.FSM(name="command"):
            with m.State("IDLE"):
                expect()
            with m.State("LOW NIBBLE"):
                expect((is_data, "HIGH NIBBLE"), (is_check, "CRC"))
            with m.State("HIGH NIBBLE"):
                expect((is_data, "LOW NIBBLE"))
                m.d.sync += link.put.eq(received & is_data)
            with m.State("CRC"):
                expect((is_check, "CRC"))
                m.d.comb += accepted.eq(received & framed & is_end & intact & link.granted)
                m.d.sync += link.finish.eq(accepted)

        with m.If(received & is_start):
            m.d.sync += [link.start.eq(framed), first_nibble.eq(link.data[-len(first_nibble) :])]
        return accepted

    def _reply(self, m: Module, start: Value, sequence: Value, read: Value, crc: Value) -> Value:
        """Sends the status, any registers that were asked for, and the CRC. It gives whether the
        CRC is being sent."""
        characters, link = self.characters, self.link
        sending_crc = Signal()

        def send(tag: Tag, bit: Value, then: str) -> None:
            m.d.comb += [characters.tx_tag.eq(tag), characters.tx_bit.eq(bit)]
            with m.If(characters.done):
                m.next = then
                # A reply that has lost the bus stops short, which no host accepts.
                with m.If(~link.granted):
                    m.next = "IDLE"

        def send_register_next() -> None:
            with m.If(characters.done & link.granted & read & ~link.past_end):
                m.next = "LOW NIBBLE"

        with m.FSM(name="reply") as fsm:
            with m.State("IDLE"), m.If(start):
                m.next = "STATUS"
            with m.State("STATUS"):
                status = Cat(sequence, link.refused)
                send(Tag.START, status.bit_select(characters.index, 1), then="CRC 0")
                send_register_next()
            with m.State("LOW NIBBLE"):
                send(Tag.DATA, link.data[0], then="HIGH NIBBLE")
                with m.If(characters.in_tag & link.read_valid):
                    m.d.sync += link.data.eq(link.read_data)
                m.d.sync += link.advance.eq(characters.done)
            with m.State("HIGH NIBBLE"):
                send(Tag.DATA, link.data[0], then="CRC 0")
                send_register_next()
            for state, tag, then in (
                ("CRC 0", Tag.CHECK, "CRC 1"),
                ("CRC 1", Tag.CHECK, "CRC 2"),
                ("CRC 2", Tag.CHECK, "CRC 3"),
                ("CRC 3", Tag.END, "IDLE"),
            ):
                with m.State(state):
                    send(tag, ~crc[0], then)
                    m.d.comb += sending_crc.eq(1)

        m.d.comb += characters.sending.eq(~fsm.ongoing("IDLE"))
        return sending_crc
